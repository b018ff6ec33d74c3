# SPDX-License-Identifier: GPL-2.0-only OR LGPL-2.1-or-later
# The engine's objects and their flags, for Kbuild and for the library alike.
# The includer sets ENGINE_ARCH to x86_64, arm64, arm or nothing.

engine-simd-x86_64 := avx2.o avx512.o
engine-simd-arm64 := neon.o
engine-simd-arm := neon.o
engine-simd := $(engine-simd-$(ENGINE_ARCH))

engine-objects := compile.o correction.o filter.o fixed.o functions.o inject.o modulator.o \
	oscillator.o outlet.o plan.o rows.o run.o scalar.o setup.o shape.o sidestream.o splitter.o \
	vet.o view.o $(engine-simd)

engine-flags-avx2.o := -mavx2
# Its one VNNI instruction is written in assembly, so it needs no flag, which GCC 7 would refuse.
engine-flags-avx512.o := -mavx512f -mavx512bw -mavx512vl
engine-flags-neon.o := $(if $(filter arm,$(ENGINE_ARCH)),-march=armv7-a -mfpu=neon,-mtune=cortex-a53)
