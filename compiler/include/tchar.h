// As for a project that is not set to Unicode.
#pragma once

typedef char TCHAR, _TCHAR;

#define _T(text) text
#define _TEXT(text) text
#define _tmain main
#define _tprintf printf
#define _tcslen strlen
#define _tcscmp strcmp
#define _ttoi atoi
