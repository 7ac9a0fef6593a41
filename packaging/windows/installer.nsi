; The per-user installer. build.sh defines VERSION, FILES (the folder to install), ICON and OUT.
Target amd64-unicode
!include LogicLib.nsh
!include MUI2.nsh

!define UNINSTALL_KEY "Software\Microsoft\Windows\CurrentVersion\Uninstall\Meterbench"
!define MUI_ICON "${ICON}"
!define MUI_UNICON "${ICON}"
!define MUI_FINISHPAGE_RUN "$INSTDIR\meterbench.exe"
!define MUI_LANGDLL_ALLLANGUAGES
!define MUI_LANGDLL_WINDOWTITLE "Meterbench"
!define MUI_LANGDLL_INFO "Язык установки / Setup language"
!define MUI_UNCONFIRMPAGE_TEXT_TOP "$(DataStays)"

Name "Meterbench"
OutFile "${OUT}"
RequestExecutionLevel user
InstallDir "$LOCALAPPDATA\Programs\Meterbench"
InstallDirRegKey HKCU "${UNINSTALL_KEY}" InstallLocation
SetCompressor /SOLID lzma
ManifestDPIAware true
BrandingText "Meterbench ${VERSION}"

!insertmacro MUI_PAGE_DIRECTORY
!insertmacro MUI_PAGE_INSTFILES
!insertmacro MUI_PAGE_FINISH
!insertmacro MUI_UNPAGE_CONFIRM
!insertmacro MUI_UNPAGE_INSTFILES
!insertmacro MUI_LANGUAGE English
!insertmacro MUI_LANGUAGE Russian
!insertmacro MUI_RESERVEFILE_LANGDLL

LangString Demo ${LANG_ENGLISH} "Meterbench demo"
LangString Demo ${LANG_RUSSIAN} "Meterbench, демонстрация"
LangString Guide ${LANG_ENGLISH} "User guide"
LangString Guide ${LANG_RUSSIAN} "Руководство пользователя"
LangString DataStays ${LANG_ENGLISH} "The program will be removed. Your archives, history and protocols stay in $LOCALAPPDATA\meterbench."
LangString DataStays ${LANG_RUSSIAN} "Программа будет удалена. Ваши архивы, история и протоколы останутся в $LOCALAPPDATA\meterbench."

LangString Running ${LANG_ENGLISH} "Meterbench is running. Close its window and its command line, then press Retry."
LangString Running ${LANG_RUSSIAN} "Программа Meterbench запущена. Закройте её окно и командную строку, затем нажмите «Повторить»."

; A running program cannot be opened for writing. A silent setup stops with a failure and changes nothing.
!macro WaitUntilClosed PROGRAM
    ${DoWhile} ${FileExists} "$INSTDIR\${PROGRAM}"
        ClearErrors
        FileOpen $0 "$INSTDIR\${PROGRAM}" a
        ${IfNot} ${Errors}
            FileClose $0
            ${Break}
        ${EndIf}
        ${If} ${Cmd} `MessageBox MB_RETRYCANCEL|MB_ICONEXCLAMATION "$(Running)" /SD IDCANCEL IDCANCEL`
            SetErrorLevel 2
            Quit
        ${EndIf}
    ${Loop}
!macroend

VIProductVersion "${VERSION}.0"
VIAddVersionKey /LANG=0 ProductName "Meterbench"
VIAddVersionKey /LANG=0 FileDescription "Meterbench setup"
VIAddVersionKey /LANG=0 FileVersion "${VERSION}"
VIAddVersionKey /LANG=0 LegalCopyright ""

Function .onInit
    !insertmacro MUI_LANGDLL_DISPLAY
FunctionEnd

Section
    !insertmacro WaitUntilClosed meterbench.exe
    !insertmacro WaitUntilClosed meterbench-cli.exe
    SetOutPath "$INSTDIR"
    File "${FILES}/meterbench.exe" "${FILES}/meterbench-cli.exe" "${FILES}/guide.html" "${FILES}/THIRD-PARTY-NOTICES.txt"
    WriteUninstaller "$INSTDIR\uninstall.exe"

    CreateDirectory "$SMPROGRAMS\Meterbench"
    CreateShortcut "$SMPROGRAMS\Meterbench\Meterbench.lnk" "$INSTDIR\meterbench.exe"
    CreateShortcut "$SMPROGRAMS\Meterbench\$(Demo).lnk" "$INSTDIR\meterbench.exe" "--demo"
    CreateShortcut "$SMPROGRAMS\Meterbench\$(Guide).lnk" "$INSTDIR\guide.html"
    CreateShortcut "$DESKTOP\Meterbench.lnk" "$INSTDIR\meterbench.exe"

    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayName "Meterbench"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayVersion "${VERSION}"
    WriteRegStr HKCU "${UNINSTALL_KEY}" DisplayIcon "$INSTDIR\meterbench.exe"
    WriteRegStr HKCU "${UNINSTALL_KEY}" InstallLocation "$INSTDIR"
    WriteRegStr HKCU "${UNINSTALL_KEY}" UninstallString '"$INSTDIR\uninstall.exe"'
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoModify 1
    WriteRegDWORD HKCU "${UNINSTALL_KEY}" NoRepair 1
SectionEnd

; Only what was installed is removed: the user may have put files of their own in the folder.
Section Uninstall
    !insertmacro WaitUntilClosed meterbench.exe
    !insertmacro WaitUntilClosed meterbench-cli.exe
    Delete "$INSTDIR\meterbench.exe"
    Delete "$INSTDIR\meterbench-cli.exe"
    Delete "$INSTDIR\guide.html"
    Delete "$INSTDIR\THIRD-PARTY-NOTICES.txt"
    Delete "$INSTDIR\uninstall.exe"
    RMDir "$INSTDIR"
    Delete "$SMPROGRAMS\Meterbench\*.lnk"
    RMDir "$SMPROGRAMS\Meterbench"
    Delete "$DESKTOP\Meterbench.lnk"
    DeleteRegKey HKCU "${UNINSTALL_KEY}"
SectionEnd
