/* Wine 8 lacks bcryptprimitives.dll, which Rust's standard library imports. This stands in for it in the Wine test only. */
#include <windows.h>
#include <ntsecapi.h>

__declspec(dllexport) BOOL WINAPI ProcessPrng(PBYTE bytes, SIZE_T count) { return RtlGenRandom(bytes, (ULONG)count); }
