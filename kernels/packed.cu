// The kernels of blocked.cu on 16-bit cells, two to a register: half the instructions and half the
// memory. The host proves each row exact, and starts again with 32 bits if it cannot.
//
// needs sm_90, PTX 8.0

#define PACKED
#include "blocked.cu"
