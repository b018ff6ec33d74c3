# SPDX-License-Identifier: GPL-2.0-only
# shellcheck shell=bash
# Builds the product for a guest, packs it into an initramfs, and judges the console's log.

top=$(realpath "$(dirname "${BASH_SOURCE[0]}")/../..")
build=$(cd "$top" && realpath -m "${SBDPD_BUILD:-build}")
native=$(uname -m | sed 's/aarch64/arm64/; s/armv7l/armhf/')
PATH=$PATH:/usr/sbin:/sbin

readonly GUEST_FAILED=125
# shellcheck disable=SC2034 # For those who start QEMU.
readonly KERNEL_OPTIONS="panic=-1 panic_on_warn=1 oops=panic softlockup_panic=1 watchdog_thresh=30 \
rcupdate.rcu_cpu_stall_timeout=120 printk.devkmsg=on loglevel=5 mitigations=off audit=0 \
cryptomgr.notests"
readonly KERNEL_REPORTS='\] WARNING:|BUG:|Oops|Kernel panic|UBSAN:|DMA-API: .*(driver|leak)|'\
'blocked for more than|detected stall|Call [Tt]race:|new suspected memory leak'

die() {
	echo "${0##*/}: $*" >&2
	exit "$GUEST_FAILED"
}

# The running kernel, in the cache's layout, for systems without Debian's packages.
host_kernel() {
	local folder release image module

	release=$(uname -r)
	folder=$build/kernel-$release
	mkdir -p "$build"
	# Another guest may be starting from it.
	exec 9>"$build/.lock"
	flock 9
	if [[ -e $folder/release ]]; then
		echo "$folder"
		return
	fi
	rm -rf "$folder"
	mkdir -p "$folder/modules"
	for image in "/lib/modules/$release/vmlinuz" "/boot/vmlinuz-$release" ""; do
		[[ ! -r $image ]] || break
	done
	[[ $image && -d /lib/modules/$release/build ]] ||
		die "Linux $release needs a readable image and its headers"
	ln -s "$image" "$folder/vmlinuz"
	ln -s "/lib/modules/$release/build" "$folder/build"
	modprobe -qaD -S "$release" virtio_{pci,console,net} 9pnet_virtio 9p industrialio |
		awk '$1 == "insmod" && !seen[$2]++ { print $2 }' | while read -r module; do
		image=${module##*/}
		case $module in
		*.xz) xz -dc ;;
		*.zst) zstd -dc ;;
		*.gz) gzip -dc ;;
		*) cat ;;
		esac <"$module" >"$folder/modules/${image%.ko*}.ko"
	done || true
	echo "$release" >"$folder/release"
	echo "$folder"
}

# guest_prepare ARCH KERNEL: sets linux, sysroot, triplet, programs, modules and kbuild.
guest_prepare() {
	local arch=$1 kernel=$2 groups=(build libraries guest "$1")

	"$top/mk/need" "${groups[@]}" || die "cannot install the packages"
	if [[ $kernel == host ]]; then
		linux=$(host_kernel)
	else
		linux=$("$top/selftests/vm/fetch" kernel "$arch" "$kernel")
	fi || die "cannot get Linux $kernel for $arch"

	case $arch in
	x86_64) triplet=x86_64-linux-gnu kbuild=(ARCH=x86) ;;
	arm64) triplet=aarch64-linux-gnu kbuild=(ARCH=arm64) ;;
	armhf) triplet=arm-linux-gnueabihf kbuild=(ARCH=arm) ;;
	esac
	sysroot='' programs=$build modules=$build/modules/$arch-$kernel
	kbuild+=(KDIR="$linux/build" MODULES_O="$modules" CONFIG_DEBUG_INFO_BTF_MODULES=)
	if [[ $arch != "$native" ]]; then
		sysroot=$("$top/selftests/vm/fetch" root "$arch") || die "cannot get $arch libraries"
		programs=$build/$arch
		kbuild+=(CROSS_COMPILE="$triplet-" SYSROOT="$sysroot")
	fi
}

# guest_make TARGET...: silent unless it fails.
guest_make() {
	local log

	mkdir -p "$build"
	log=$(env -u MAKEFLAGS -u SANITIZE flock "$build/.lock" make -s -C "$top" \
		-j"${JOBS:-$(nproc)}" O="$(realpath -m --relative-base="$top" "$programs")" \
		"${kbuild[@]}" "$@" 2>&1) || die "the build failed:"$'\n'"$log"
}

# add_libraries FILE...: what these need, and what that needs.
add_libraries() {
	local name names folder added=()

	command -v readelf >/dev/null || die "readelf is not installed"
	# It fails on the scripts among the files.
	names=$({ LC_ALL=C readelf -dlW "$@" 2>/dev/null || true; } |
		sed -n 's/.*\(Shared library: \[\|interpreter: \)\(.*\)\]/\2/p' | sort -u)
	for name in $names; do
		if [[ $name == /* ]]; then
			[[ -e $stage$name ]] || install -D "$sysroot$name" "$stage$name"
			continue
		fi
		[[ ! -e $stage/lib/$name ]] || continue
		for folder in "$sysroot"{/usr,}/{"lib/$triplet",lib64,lib} ""; do
			[[ ! -e $folder/$name ]] || break
		done
		[[ $folder ]] || die "cannot find $name for the guest"
		cp "$folder/$name" "$stage/lib/"
		added+=("$folder/$name")
	done
	((${#added[@]} == 0)) || add_libraries "${added[@]}"
}

# add_tool NAME FOLDER
add_tool() {
	local path

	for path in "$sysroot"{/usr,}/{bin,sbin}/"$1"; do
		[[ -x $path ]] || continue
		cp "$path" "$stage$2/"
		return
	done
	die "$1 is not installed"
}

# guest_stage FOLDER: the guest's files, in $stage.
guest_stage() {
	local tool folder

	stage=$1
	folder=$stage/lib/modules/$(<"$linux/release")
	mkdir -p "$folder" "$stage"/{bin,dev,etc,proc,root,run,sys,tmp,usr/bin}
	ln -s lib "$stage/lib64"
	ln -s ../lib "$stage/usr/lib"
	ln -s ../lib "$stage/usr/lib64"
	cp "$top/selftests/vm/init" "$stage/"
	printf '%s\n' root:x:0:0::/root:/bin/sh nobody:x:65534:65534::/:/bin/sh >"$stage/etc/passwd"
	printf '%s\n' root:x:0: nogroup:x:65534: >"$stage/etc/group"
	echo "127.0.0.1 localhost guest" >"$stage/etc/hosts"
	printf '%s\n' sbdpd sbdpd-sim >"$stage/etc/modules"

	add_tool busybox /bin
	for tool in iiod iio_{attr,info,readdev,reg,writedev}; do
		add_tool "$tool" /usr/bin
	done
	cp "$programs/sbdpd" "$stage/usr/bin/"
	add_libraries "$stage"/{bin,usr/bin}/*
	# glibc opens this one by name to end a thread.
	find "$sysroot"/{usr/,}{"lib/$triplet",lib64}/libgcc_s.so.1 -exec cp {} "$stage/lib/" \; \
		-quit 2>/dev/null || true

	find "$linux/modules" "$modules" -name '*.ko' -exec cp -t "$folder" {} +
	depmod -b "$stage" "${folder##*/}" 2>/dev/null
}

guest_add_kselftests() {
	"$top/mk/need" kselftest || die "cannot install the packages"
	# Here and not within the build, which is silent.
	"$top/selftests/vm/fetch" source >/dev/null || die "cannot get the source of Linux"
	guest_make kselftest-install KSELFTEST_INSTALL_PATH="$stage/kselftest"
	# run_kselftest.sh wants more of this than busybox has.
	add_tool timeout /usr/bin
	add_libraries "$stage"/{usr/bin/timeout,kselftest/sbdpd/test_*}
}

# guest_pack FILE
guest_pack() {
	chmod -R a+rX "$stage"
	(cd "$stage" && find . | cpio --quiet -o -H newc -R 0:0) >"$1"
}

# guest_verdict LOG: returns the command's status, unless the kernel complained or never ended.
guest_verdict() {
	local status

	status=$(sed -n 's/.*sbdpd-guest: status \([0-9]*\).*/\1/p' "$1" | tail -n 1)
	if grep -aqE "$KERNEL_REPORTS" "$1"; then
		grep -aE -m 1 -B 10 -A 150 "$KERNEL_REPORTS" "$1" >&2
		die "the kernel reported a fault"
	elif [[ -z $status ]]; then
		tail -n 60 "$1" >&2
		die "the guest did not finish the command"
	fi
	return "$status"
}
