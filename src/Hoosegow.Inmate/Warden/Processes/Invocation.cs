using System.Collections;
using System.Runtime.InteropServices;
using Hoosegow.Inmate.Linux;

namespace Hoosegow.Inmate.Warden.Processes;

/// <summary>A program with its arguments, in the warden's environment unless it is given more.</summary>
internal sealed record Invocation(string[] Words)
{
    private const string PathPrefix = "PATH=";
    private const string UsualPath = "/usr/local/sbin:/usr/local/bin:/usr/sbin:/usr/bin:/sbin:/bin";

    private static readonly string[] OwnVariables = ReadOwnVariables();

    /// <summary>Each as NAME=value.</summary>
    public string[] Variables { get; private init; } = OwnVariables;

    /// <summary>Where it will run. Null for the warden's own working directory.</summary>
    public string? Folder { get; init; }

    public Invocation With(string name, string value)
    {
        var prefix = name + "=";
        var others = Array.FindAll(Variables, variable => !variable.StartsWith(prefix, StringComparison.Ordinal));
        return this with { Variables = [.. others, prefix + value] };
    }

    /// <exception cref="StartException">No folder of the path has it.</exception>
    public string FindProgram()
    {
        const int Execute = 1;
        if (Words[0].Contains('/'))
        {
            return Words[0];
        }

        var variable = Array.Find(Variables, each => each.StartsWith(PathPrefix, StringComparison.Ordinal));
        foreach (var folder in (variable?[PathPrefix.Length..] ?? UsualPath).Split(':'))
        {
            var candidate = Path.Combine(Folder ?? ".", folder, Words[0]);
            if (Libc.access(candidate, Execute) == 0 && !Directory.Exists(candidate))
            {
                return candidate;
            }
        }

        throw new StartException($"\"{Words[0]}\": executable file not found in $PATH", isMissing: true);
    }

    public StartException Failure(int error) =>
        Folder is not null && !Directory.Exists(Folder)
            ? new StartException($"the working directory \"{Folder}\" does not exist")
            : new StartException(
                $"\"{Words[0]}\": {Marshal.GetPInvokeErrorMessage(error)}",
                isMissing: error == Errno.NoSuchFile
            );

    private static string[] ReadOwnVariables()
    {
        var variables = new List<string>();
        foreach (DictionaryEntry variable in Environment.GetEnvironmentVariables())
        {
            variables.Add($"{variable.Key}={variable.Value}");
        }

        return [.. variables];
    }
}

/// <summary>Why a program never ran.</summary>
internal sealed class StartException(string problem, bool isMissing = false) : Exception(problem)
{
    /// <summary>As a shell would give it.</summary>
    public int ExitCode => isMissing ? 127 : 126;
}
