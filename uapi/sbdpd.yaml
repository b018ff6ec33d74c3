# SPDX-License-Identifier: ((GPL-2.0 WITH Linux-syscall-note) OR BSD-3-Clause)
# After a change, run "make netlink".
---
name: sbdpd
# Linux 6.1 has no split operations, and only this schema lets a family do without them.
protocol: genetlink-legacy
kernel-policy: per-op
uapi-header: linux/sbdpd.h
doc: Control of sub-band digital predistorters. Samples never cross netlink.

definitions:
  - name: stream-state
    type: enum
    doc: What a device's stream is doing.
    entries:
      - name: idle
        doc: There is no stream.
      - name: running
        doc: It sends what is written.
      - name: looping
        doc: It is in loop mode.
      - name: failed
        doc: It has stopped on an error, and has yet to end.
  - name: event
    type: enum
    doc: What happened to a device.
    entries:
      - name: added
        doc: It was bound.
      - name: removed
        doc: It was unbound.
      - name: updated
        doc: An update was accepted.
      - name: started
        doc: A stream started.
      - name: stopped
        doc: The stream ended.
      - name: underrun
        doc: The signal broke off.
      - name: failed
        doc: The stream stopped on an error.
  # A check cannot hold a negative number, but it can name one.
  - name: min-delay-samples
    type: const
    value: -32
  - name: max-delay-samples
    type: const
    value: 32

attribute-sets:
  - name: device
    attributes:
      - name: pad
        type: pad
      - name: id
        type: u32
      - name: name
        type: string
      - name: plan
        doc: A plan of two carriers. A different plan clears coefficients, mask and pilot.
        type: nest
        nested-attributes: plan
      - name: coeffs
        doc: A correction that has only spurs, with even powers on up to four taps.
        type: nest
        nested-attributes: coeffs
      - name: mask
        doc: >-
          The spurs that are on. Bit 0 is im3+, bit 1 im3-, and bit 9 im11-. Setting it turns
          all other sub-bands off.
        type: u32
        checks: {max: 1023}
      - name: enable
        doc: Spurs to add to the mask.
        type: u32
        checks: {max: 1023}
      - name: disable
        doc: Spurs to take from the mask.
        type: u32
        checks: {max: 1023}
      - name: pilot
        doc: It stops when the socket that set it closes.
        type: nest
        nested-attributes: pilot
      - name: block-samples
        doc: Carrier samples in a block; a multiple of 32 from 128, or 0 to follow the plan.
        type: u32
      - name: queue-blocks
        type: u32
        checks: {min: 2, max: 64}
      - name: stream
        type: u32
        enum: stream-state
      - name: streams
        doc: How many streams have started.
        type: u32
      - name: generation
        doc: How many updates have been accepted.
        type: u32
      - name: update-sample
        doc: The carrier sample of this stream at which the last update's fade starts.
        type: u64
      - name: sent-samples
        doc: Carrier samples of this stream that the DMA has finished with.
        type: u64
      - name: latency-ns
        doc: From a write to the DAC, with ring and queue full.
        type: u64
      - name: wait-on-underrun
        type: flag
      - name: separate-dacs
        type: u32
      - name: isa
        doc: The engine's path; 0 is scalar, 1 AVX2, 2 AVX-512 and 3 NEON.
        type: u32
      - name: event
        type: u32
        enum: event
      - name: duration-ms
        type: u32
        checks: {min: 1, max: 5000}
      - name: dac-samples
        type: u64
      - name: engine-ns
        type: u64
      - name: if-generation
        doc: The update is refused with EAGAIN unless the device has this generation.
        type: u32
      - name: whole
        doc: >-
          The program knows the attributes from here on, and gets correction in place of
          coeffs. Without it, a get of more than the others can hold is refused with EOVERFLOW.
        type: flag
      - name: one-carrier-plan
        doc: In place of plan.
        type: nest
        nested-attributes: one-carrier
      - name: correction
        doc: In place of coeffs. Either replaces the terms of every sub-band.
        type: nest
        nested-attributes: correction
      - name: subbands
        doc: As mask, and bits 10 to 14 are im1+, im1-, im1, image and lo.
        type: u32
        checks: {max: 32767}
      - name: enable-subbands
        doc: In place of enable.
        type: u32
        checks: {max: 32767}
      - name: disable-subbands
        doc: In place of disable.
        type: u32
        checks: {max: 32767}
  - name: plan
    doc: The rates, offsets and widths are required.
    attributes:
      - name: dac-rate-hz
        type: u32
      - name: carrier-rate-hz
        type: u32
      - name: offset1-hz
        type: s32
      - name: offset2-hz
        type: s32
      - name: width1-hz
        type: u32
      - name: width2-hz
        type: u32
      - name: input
        doc: 0 for two carriers, 1 for composite input.
        type: u32
        checks: {max: 1}
      - name: separate
        doc: The mask of sub-bands that have a DAC of their own.
        type: u32
        checks: {max: 1023}
      - name: im3-oversampling
        doc: Working rate over carrier rate; 0 lets the driver choose.
        type: u32
        checks: {max: 256}
      - name: im5-oversampling
        type: u32
        checks: {max: 256}
      - name: im7-oversampling
        type: u32
        checks: {max: 256}
      - name: im9-oversampling
        type: u32
        checks: {max: 256}
      - name: im11-oversampling
        type: u32
        checks: {max: 256}
  - name: coeffs
    attributes:
      - name: peak1
        doc: The first carrier's largest learnt magnitude, in counts.
        type: u32
      - name: peak2
        type: u32
      - name: cap
        doc: The injection's limit as a share of the carriers, in Q15; 0 stands for 16384.
        type: u32
        checks: {max: 16384}
      - name: band
        type: nest
        nested-attributes: band
        multi-attr: true
  - name: band
    doc: All but the delay are required.
    attributes:
      - name: index
        doc: The sub-band's bit in a mask.
        type: u32
        checks: {max: 9}
      - name: order
        type: u32
        checks: {min: 3, max: 11}
      - name: taps
        type: u32
        checks: {min: 1, max: 4}
      - name: delay-samples
        type: s32
        checks: {min: min-delay-samples, max: max-delay-samples}
      - name: weights
        doc: >-
          For each tap, for each term of the order, a real and an imaginary part: s32 in
          host order with 20 fractional bits.
        type: binary
        checks: {max-len: 480}
  - name: pilot
    doc: The amplitude is required, and 0 stops the pilot.
    attributes:
      - name: band
        type: u32
        checks: {max: 9}
      - name: amplitude
        type: u32
      - name: seed
        type: u32
      - name: chip-shift
        type: u32
        checks: {max: 16}
  - name: one-carrier
    doc: All but the oversampling are required.
    attributes:
      - name: dac-rate-hz
        type: u32
      - name: carrier-rate-hz
        type: u32
      - name: offset-hz
        type: s32
      - name: width-hz
        type: u32
      - name: input
        doc: 2 for the carrier at baseband, 3 for composite input that counts as one carrier.
        type: u32
        checks: {min: 2, max: 3}
      - name: oversampling
        doc: The working rate of im1 over the carrier rate; 0 lets the driver choose.
        type: u32
        checks: {max: 256}
  - name: correction
    attributes:
      - name: peak1
        doc: The first carrier's largest learnt magnitude, in counts.
        type: u32
      - name: peak2
        type: u32
      - name: peak-of-sum
        doc: That of the carriers' sum, for im1.
        type: u32
      - name: cap
        doc: As in coeffs.
        type: u32
        checks: {max: 16384}
      - name: subband
        type: nest
        nested-attributes: subband
        multi-attr: true
  - name: subband
    doc: All but the delay are required.
    attributes:
      - name: index
        doc: The sub-band's bit in subbands.
        type: u32
        checks: {max: 14}
      - name: delay-samples
        type: s32
        checks: {min: min-delay-samples, max: max-delay-samples}
      - name: terms
        doc: >-
          1 to 128 terms of 16 bytes, as struct sbdpd_basis_term in <sbdpd/terms.h>: s8 delay,
          s8 lag, u8 near power, u8 far power, u8 smoothing, three zeros, and the weight's real
          and imaginary part, s32 in host order with 20 fractional bits.
        type: binary
        checks: {max-len: 2048}

operations:
  list:
    - name: get
      doc: Read a device's state. A dump leaves out the coefficients.
      attribute-set: device
      do:
        request:
          attributes: [id, whole]
        reply: &state
          attributes:
            - id
            - name
            - plan
            - coeffs
            - mask
            - pilot
            - block-samples
            - queue-blocks
            - stream
            - streams
            - generation
            - update-sample
            - sent-samples
            - latency-ns
            - wait-on-underrun
            - separate-dacs
            - isa
            - event
            - one-carrier-plan
            - correction
            - subbands
      dump:
        reply: *state
    - name: set
      doc: Update a device, wholly or not at all.
      attribute-set: device
      flags: [admin-perm]
      do:
        request:
          attributes:
            - id
            - plan
            - coeffs
            - mask
            - enable
            - disable
            - pilot
            - block-samples
            - queue-blocks
            - if-generation
            - one-carrier-plan
            - correction
            - subbands
            - enable-subbands
            - disable-subbands
        reply:
          attributes: [streams, generation, update-sample]
    - name: speed
      doc: Time the engine on noise.
      attribute-set: device
      flags: [admin-perm]
      do:
        request:
          attributes: [plan, coeffs, mask, duration-ms, one-carrier-plan, correction, subbands]
        reply:
          attributes: [isa, dac-samples, engine-ns]
    - name: event-ntf
      doc: An event, with the state after it but without the coefficients.
      notify: get
      mcgrp: monitor

mcast-groups:
  list:
    - name: monitor
