' Everything that only Excel can run: the xlwings add-in, error values, dialogs and the function wizard.
' The add-in is reached late-bound, so this project compiles without it and survives its upgrades.
Option Explicit
Option Private Module

Private python As Object

' What keeps this workbook from reaching Python, or "".
Public Function PvMissingLink() As String
    Dim addinName As String
    On Error Resume Next
    addinName = Application.Workbooks("xlwings.xlam").Name
    On Error GoTo 0
    If addinName = "" Then PvMissingLink = "The xlwings add-in is not loaded."
#If Mac Then
#Else
    If Environ("PVEXCEL_PYTHON") = "" Then PvMissingLink = "pvexcel is not set up on this computer."
#End If
End Function

Public Function PvCallPython(ByVal functionName As String, ByVal values As Variant) As Variant
#If Mac Then
    Err.Raise 1000, , "Cell functions need Excel for Windows. The buttons give the same results."
#Else
    Dim request As Variant
    request = Array(ThisWorkbook.FullName, CallerAddress(), functionName, values)
    If Not python Is Nothing Then
        On Error Resume Next
        PvCallPython = python.CallUDF("pvexcel.excel.entry", "call_function", request, ThisWorkbook)
        If Err.Number = 0 Then Exit Function
        On Error GoTo 0
    End If
    ' This is the first call, or Python has stopped since the last one.
    Set python = Nothing
    If PvMissingLink() <> "" Then Err.Raise 1000, , PvMissingLink()
    Set python = Application.Run("xlwings.xlam!XLPy")
    PvCallPython = python.CallUDF("pvexcel.excel.entry", "call_function", request, ThisWorkbook)
#End If
End Function

Public Function PvCellValues(ByVal target As Object) As Variant
    PvCellValues = target.Value2
End Function

Public Function PvError(ByVal code As Long) As Variant
    PvError = CVErr(code)
End Function

' Excel misplaces a block of values that is written across filtered rows.
Public Sub PvShowFilteredRows(ByVal sheet As Object)
    If sheet.FilterMode Then sheet.ShowAllData
End Sub

' The button's name is all that enters the command. Python asks for files and text itself.
Public Sub PvRunPython(ByVal button As String)
    ThisWorkbook.Activate ' xlwings takes the active workbook for the caller
    Application.EnableCancelKey = xlDisabled ' Python watches Esc; Excel resets this when the macro ends
    Application.Run "xlwings.xlam!RunPython", "import pvexcel.excel.entry as e; e.run_button('" & button & "')"
End Sub

Public Sub PvTell(ByVal message As String)
    MsgBox message, vbExclamation, "PV Sizing"
End Sub

' Python calls this. The answer is "" if the user cancels.
Public Function PvAsk(ByVal kind As String, ByVal prompt As String) As String
    Dim answer As Variant
    If kind = "text" Then
        answer = InputBox(prompt, "PV Sizing")
    ElseIf kind = "save" Then
#If Mac Then
        answer = Application.GetSaveAsFilename(prompt)
#Else
        answer = Application.GetSaveAsFilename(prompt, "Excel workbook (*.xlsx), *.xlsx")
#End If
    Else
#If Mac Then
        answer = Application.GetOpenFilename()
#Else
        answer = Application.GetOpenFilename(Title:=prompt)
#End If
    End If
    If VarType(answer) = vbString Then PvAsk = answer
End Function

Public Sub PvDescribe(ByVal functionName As String, ByVal group As String, ByVal summary As String, ByVal hints As Variant)
    Dim wasSaved As Boolean
    On Error Resume Next ' help is not worth a message
    wasSaved = ThisWorkbook.Saved
    Application.MacroOptions Macro:=functionName, Description:=summary, Category:=group, ArgumentDescriptions:=hints
    ThisWorkbook.Saved = wasSaved
End Sub

Private Function CallerAddress() As String
    If TypeName(Application.Caller) = "Range" Then CallerAddress = PvAddress(Application.Caller)
End Function
