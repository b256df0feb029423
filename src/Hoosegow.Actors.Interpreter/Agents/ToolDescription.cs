using Hoosegow.Actors.Interpreter.Cells;
using Hoosegow.Actors.Interpreter.Configuration;

namespace Hoosegow.Actors.Interpreter.Agents;

/// <summary>What a model is told about an interpreter.</summary>
internal static class ToolDescription
{
    private const string Python =
        "Runs Python 3 like a notebook cell, and returns what it prints and the value of its last expression. "
        + "Top-level await works. display(x) shows a value, and matplotlib figures come back as pictures.";

    private const string CSharp =
        "Runs C# on .NET 10, and returns what it prints and the value of a last expression without a semicolon. "
        + "Write top-level statements; await and the usual implicit usings work. A whole program with Main also runs, "
        + "but shares no variables with other calls. Display(x) shows a value, or the bytes of a PNG as a picture.";

    public static string Of(InterpreterSettings settings, bool keepsState, IReadOnlyList<ApplicationTool> tools)
    {
        var isPython = settings.Language == CodeLanguage.Python;
        string[] sentences =
        [
            isPython ? Python : CSharp,
            keepsState
                ? "Variables, definitions and the files in the working directory are kept between calls."
                : "Each call starts afresh, with no variables or files from earlier ones.",
            Packages(settings.PackageNames),
            Limits(settings),
        ];
        var description = string.Join(' ', sentences);
        return tools.Count == 0 ? description : $"{description}\n{HostFunctions(tools, isPython)}";
    }

    private static string Packages(IReadOnlyList<string> names) =>
        names.Count == 0
            ? "It has the standard library, and no package can be installed."
            : $"It has the standard library and only these packages: {string.Join(", ", names)}.";

    private static string Limits(InterpreterSettings settings)
    {
        var time = settings.Timeout is { } limit ? $"{Wording.Of(limit)} for a call, " : "";
        var network = settings.HasNetwork ? "" : ", no network";
        return $"Limits: {time}{settings.Memory} of memory{network}.";
    }

    private static string HostFunctions(IReadOnlyList<ApplicationTool> tools, bool isPython)
    {
        var how = isPython
            ? "as host.NAME(...), with arguments by position or by name"
            : "as await Host.CallAsync<T>(\"NAME\", arguments...), where T is a type that the result fits";
        var list = string.Concat(tools.Select(tool => $"\n- {tool.Description}"));
        return $"The code can call these functions of the application, {how}:{list}";
    }
}
