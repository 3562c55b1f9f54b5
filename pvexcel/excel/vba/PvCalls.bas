' What every cell function and every button does on its way to Python.
Option Explicit
Option Private Module

Private Const REMEDY As String = "Close Excel, run 'pvexcel install' in a terminal, and open the workbook again. If that does not help, run 'pvexcel doctor'."

Public Function PvCall(ByVal functionName As String, ByVal values As Variant) As Variant
    Dim result As Variant
    On Error GoTo noPython
    result = PvCallPython(functionName, values)
    If VarType(result) = vbString Then
        If result = Chr(1) Then result = PvError(2015) ' Python refused: #VALUE!
    End If
    PvCall = result
    Exit Function
noPython:
    If functionName = "PV_WHY" Then
        PvCall = "Python did not answer. " & Err.Description & " " & REMEDY
    Else
        PvCall = PvError(2042) ' #N/A
    End If
End Function

' Ranges are read here, which is far quicker than letting Python call back for each.
Public Function PvValue(Optional ByVal argument As Variant) As Variant
    PvValue = Empty
    If IsMissing(argument) Then Exit Function
    If TypeName(argument) = "Range" Then
        PvValue = RangeValue(argument)
    Else
        PvValue = argument
    End If
End Function

Private Function RangeValue(ByVal target As Object) As Variant
    If target.Areas.Count = 1 Then
        RangeValue = PvCellValues(target)
    Else
        RangeValue = PvError(2023) ' #REF!, or all but the first area would be ignored
    End If
End Function

' Where a range is, without reading it. Anything but cells of this workbook gives "?".
Public Function PvAddress(ByVal argument As Variant) As String
    PvAddress = "?"
    If TypeName(argument) <> "Range" Then Exit Function
    If argument.Worksheet.Parent.Name <> ThisWorkbook.Name Then Exit Function
    PvAddress = "'" & Replace(argument.Worksheet.Name, "'", "''") & "'!" & argument.Address
End Function

Public Sub PvRunButton(ByVal button As String)
    Dim calculationMode As Long, failure As String
    failure = PvMissingLink()
    If failure = "" Then
        calculationMode = Application.Calculation
        On Error Resume Next
        PvRunPython button
        If Err.Number <> 0 Then failure = "Python could not be run. " & Err.Description
        ' Python restores these itself, unless it was stopped halfway.
        Application.Calculation = calculationMode
        Application.ScreenUpdating = True
        Application.StatusBar = False
        On Error GoTo 0
    End If
    If failure <> "" Then PvTell failure & vbLf & vbLf & REMEDY
End Sub

Public Sub PvRibbonClick(ByVal control As Object)
    PvRunButton control.Tag
End Sub
