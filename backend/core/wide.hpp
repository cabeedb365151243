#pragma once

// Marks a function of which a second copy uses wider vectors, where the processor has them. It does the same operations
// in the same order, so the results do not depend on the machine. Arm's vectors need no second copy.
#if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define CONIFER_WIDE __attribute__((target_clones("avx2", "default"), optimize("vect-cost-model=dynamic")))
#else
#define CONIFER_WIDE
#endif
