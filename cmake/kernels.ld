/* Keeps each SIMD target's code together. The system maps a program's pages 64 KiB at a time, so code for other
   processors would otherwise take memory along with its neighbours. */
SECTIONS {
  .text.kernels : { *(.text.*N_SCALAR*) *(.text.*N_SSE4*) *(.text.*N_AVX3*) *(.text.*N_AVX2*) }
} INSERT BEFORE .text;
