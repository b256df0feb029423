using System.Collections.ObjectModel;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Protocol.Wire;

namespace Hoosegow.Actors.Sessions;

/// <summary>
/// The files that one call sends out. They stay in memory: the host opens no path that an inmate names.
/// </summary>
internal sealed class OutputFiles(ByteSize limit)
{
    private readonly Dictionary<string, ReadOnlyMemory<byte>> _files = [];
    private readonly Dictionary<string, string> _refused = [];
    private readonly HashSet<string> _executables = [];
    private long _bytes;
    private int _count;

    /// <summary>Takes or refuses a file. False means that there are too many even to name.</summary>
    public bool TryAdd(FileMessage file)
    {
        if (ProblemWith(file) is { } problem)
        {
            _refused[SafeText.Line(file.Name)] = problem;
        }
        else
        {
            Keep(file);
        }

        return ++_count <= CallOptions.MaxFiles;
    }

    private void Keep(FileMessage file)
    {
        _bytes += file.Data.Length;
        _files[file.Name] = file.Data;
        if (file.IsExecutable)
        {
            _executables.Add(file.Name);
        }
    }

    private string? ProblemWith(FileMessage file)
    {
        if (FileNames.ProblemWithOutput(file.Name) is { } problem)
        {
            return problem;
        }

        if (file.Refused is { } runnersReason)
        {
            return SafeText.Line(runnersReason, maxLength: 200);
        }

        if (_bytes + file.Data.Length > limit.Bytes)
        {
            return $"its {file.Data.Length} bytes are over the limit for files";
        }

        return _files.ContainsKey(file.Name) ? "it was sent twice" : null;
    }

    public CallResult AttachTo(CallResult result)
    {
        if (_count == 0)
        {
            return result;
        }

        return result with
        {
            Files = _files.ToDictionary().AsReadOnly(),
            ExecutableFiles = new ReadOnlySet<string>(_executables.ToHashSet()),
            RefusedFiles = _refused.ToDictionary().AsReadOnly(),
        };
    }
}
