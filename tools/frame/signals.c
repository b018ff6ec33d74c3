// SPDX-License-Identifier: GPL-2.0-only
/* SIGINT, SIGTERM and SIGHUP end every subcommand within two seconds. */
#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdatomic.h>
#include <sys/time.h>
#include <unistd.h>

#include <sbdpd/radio.h>
#include <sbdpd/temporary.h>

#include "frame/frame.h"

/* A subcommand has a second to end by itself, and the rescue then has half of one. */
#define NUDGES		10
#define NUDGE_MS	100
#define RESCUE_US	500000

static atomic_bool catching, interrupted;
static sem_t signalled;
static pthread_t main_thread;

static struct sbdpd_radio *_Atomic guarded_radio;
static pthread_mutex_t rescue_lock = PTHREAD_MUTEX_INITIALIZER;
static void (*rescue)(void *context);
static void *rescue_context;

static void on_signal(int number)
{
	struct sbdpd_radio *radio = guarded_radio;
	int saved = errno;

	if (!catching) {
		sbdpd_remove_temporary_files();
		signal(number, SIG_DFL);
		raise(number);
		return;
	}
	interrupted = true;
	if (radio)
		sbdpd_radio_cancel(radio);
	sem_post(&signalled);
	errno = saved;
}

void cli_init_signals(void)
{
	struct sigaction action = { .sa_handler = on_signal }, hangup;

	/* A limit on the size of files is then an error like a full disk, and no crash. */
	signal(SIGXFSZ, SIG_IGN);
	sigfillset(&action.sa_mask);
	sigaction(SIGINT, &action, NULL);
	sigaction(SIGTERM, &action, NULL);
	/* As nohup asks. */
	if (sigaction(SIGHUP, NULL, &hangup) || hangup.sa_handler != SIG_IGN)
		sigaction(SIGHUP, &action, NULL);
}

/* Standard error may be what is stuck, so the line goes out only if it will not block. */
static void leave(int number)
{
	static const char line[] = "sbdpd: interrupted\n";
	struct pollfd room = { .fd = STDERR_FILENO, .events = POLLOUT };

	sbdpd_remove_temporary_files();
	if (cli_current->endless)
		_exit(CLI_OK);
	if (poll(&room, 1, 0) > 0)
		TEMP_FAILURE_RETRY(write(STDERR_FILENO, line, sizeof(line) - 1));
	_exit(CLI_FAILED);
}

static void *watch(void *unused)
{
	sigset_t timer;

	TEMP_FAILURE_RETRY(sem_wait(&signalled));
	/* A signal that came just before a wait did not end it, so it is sent again. */
	for (unsigned int i = 0; i < NUDGES; i++) {
		poll(NULL, 0, NUDGE_MS);
		pthread_kill(main_thread, SIGINT);
	}
	sigaction(SIGALRM, &(struct sigaction){ .sa_handler = leave }, NULL);
	sigemptyset(&timer);
	sigaddset(&timer, SIGALRM);
	pthread_sigmask(SIG_UNBLOCK, &timer, NULL);
	setitimer(ITIMER_REAL, &(struct itimerval){ .it_value.tv_usec = RESCUE_US }, NULL);
	pthread_mutex_lock(&rescue_lock);
	if (rescue)
		rescue(rescue_context);
	leave(0);
	return NULL;
}

void cli_catch_signals(void)
{
	pthread_t watchdog;
	sigset_t all, old;

	if (catching)
		return;
	sem_init(&signalled, 0, 0);
	main_thread = pthread_self();
	sigfillset(&all);
	pthread_sigmask(SIG_SETMASK, &all, &old);
	if (!pthread_create(&watchdog, NULL, watch, NULL))
		pthread_detach(watchdog);
	catching = true;
	pthread_sigmask(SIG_SETMASK, &old, NULL);
}

bool cli_interrupted(void)
{
	return interrupted;
}

void cli_cancel_on_signal(struct sbdpd_radio *radio)
{
	guarded_radio = radio;
	if (radio && interrupted)
		sbdpd_radio_cancel(radio);
}

void cli_set_rescue(void (*call)(void *context), void *context)
{
	pthread_mutex_lock(&rescue_lock);
	rescue = call;
	rescue_context = context;
	pthread_mutex_unlock(&rescue_lock);
}
