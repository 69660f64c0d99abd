// Visual C++'s own keywords. Only a file that fails for want of one gets these.
#pragma once

#define __int8 char
#define __int16 short
#define __int32 int
#define __int64 long long
#define _int64 long long
#define __forceinline inline
#define __cdecl
#define __stdcall
#define __fastcall
