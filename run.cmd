@echo off
rem Sets up .venv if need be, then runs crimeclock. install\launch.py says how.
setlocal
set "CHECK=import sys; sys.exit(sys.version_info < (3, 8))"
set "STARTER="
if defined PYTHON "%PYTHON%" -c "%CHECK%" >nul 2>&1 && set STARTER="%PYTHON%"
if not defined STARTER py -3 -c "%CHECK%" >nul 2>&1 && set "STARTER=py -3"
if not defined STARTER python -c "%CHECK%" >nul 2>&1 && set "STARTER=python"
if not defined STARTER (
  echo run: crimeclock needs Python, and none was found. Install Python 3.12 from python.org. 1>&2
  exit /b 2
)
%STARTER% "%~dp0install\launch.py" %*
exit /b %ERRORLEVEL%
