# SPDX-License-Identifier: GPL-2.0-only
%YAML 1.2
---
$id: http://devicetree.org/schemas/linux,sbdpd.yaml#
$schema: http://devicetree.org/meta-schemas/core.yaml#

title: Sub-band digital predistorter

maintainers:
  - Sbdpd maintainers <maintainers@users.noreply.sbdpd.example>

description:
  A predistorter that runs on the CPU and owns the DMA channel to a transmitter's
  DAC. Further channels lead to separate DACs, each for one sub-band's injection.
  Each array property has one entry for each channel, in the order of dmas.

properties:
  compatible:
    const: linux,sbdpd

  dmas:
    minItems: 1
    maxItems: 11

  dma-names:
    minItems: 1
    items:
      - const: tx
      - const: separate0
      - const: separate1
      - const: separate2
      - const: separate3
      - const: separate4
      - const: separate5
      - const: separate6
      - const: separate7
      - const: separate8
      - const: separate9

  linux,fifo-address:
    description:
      The physical address of the DAC's FIFO, for a general-purpose DMA controller.
      A controller that is wired to its DAC needs none.
    $ref: /schemas/types.yaml#/definitions/uint64-array
    minItems: 1
    maxItems: 11

  linux,fifo-width:
    description:
      The width in bytes in which the controller feeds the FIFO. The end of a signal
      is padded to it. A controller that is given linux,fifo-address is told this
      width too, or 4 if it is absent.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 11
    items:
      enum: [1, 2, 4, 8, 16, 32, 64, 128]
      default: 32

  linux,dma-depth:
    description: How many transfers the controller can hold and send without a gap.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 11
    items:
      minimum: 2
      default: 3

  linux,dac-bits:
    description: The DAC's resolution, to which samples are rounded.
    minItems: 1
    maxItems: 11
    items:
      minimum: 8
      maximum: 16
      default: 16

  linux,dac-shift:
    description:
      Where a sample's lowest bit stands in its 16-bit word. By default the sample
      is at the top. With 0 it is at the bottom, sign-extended.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 11
    items:
      maximum: 8

  linux,frame-slots:
    description: How many I, Q pairs make a frame, as in a two-transmitter core.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 11
    items:
      minimum: 1
      maximum: 4
      default: 1

  linux,frame-slot:
    description: Which pair of the frame is this DAC's. The others are sent as zero.
    $ref: /schemas/types.yaml#/definitions/uint32-array
    minItems: 1
    maxItems: 11
    items:
      maximum: 3
      default: 0

  linux,wait-on-underrun:
    description:
      The sink has no clock of its own and waits for data, so a writer that falls
      behind calls for no silence.
    type: boolean

required:
  - compatible
  - dmas
  - dma-names

dependencies:
  linux,frame-slot: [ 'linux,frame-slots' ]

additionalProperties: false

examples:
  - |
    predistorter {
        compatible = "linux,sbdpd";
        dmas = <&tx_dma 0>;
        dma-names = "tx";
        linux,dac-bits = <12>;
        linux,frame-slots = <2>;
        linux,frame-slot = <1>;
    };
  - |
    predistorter {
        compatible = "linux,sbdpd";
        dmas = <&dma 2>, <&dma 3>;
        dma-names = "tx", "separate0";
        linux,fifo-address = /bits/ 64 <0x43c00000>, /bits/ 64 <0x43c10000>;
        linux,fifo-width = <4>, <4>;
        linux,dac-bits = <14>, <12>;
        linux,dac-shift = <2>, <0>;
    };
