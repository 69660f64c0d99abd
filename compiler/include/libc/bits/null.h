// Each of musl's headers makes NULL a nullptr. With glibc it is also an integer, and programs pass it as one.
#ifdef __cplusplus
#undef NULL
#define NULL __null
#endif
