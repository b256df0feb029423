using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Calls;
using Hoosegow.Protocol;

namespace Hoosegow.Actors.Sessions;

/// <summary>The files that one call sends out. They stay in memory: the host opens no path that an inmate names.</summary>
internal sealed class OutputFiles(ByteSize limit)
{
    private readonly Dictionary<string, ReadOnlyMemory<byte>> _files = [];
    private readonly Dictionary<string, string> _refused = [];
    private long _bytes;
    private int _count;

    /// <summary>Takes or refuses a file. False means that there are too many even to name.</summary>
    public bool TryAdd(FileMessage file)
    {
        var problem = FileNames.ProblemWith(file.Name)
            ?? (file.Refused is { } reason ? SafeText.Line(reason, 200) : null)
            ?? (
                _bytes + file.Data.Length > limit.Bytes
                    ? $"its {file.Data.Length} bytes are over the limit for files"
                    : null
            )
            ?? (_files.ContainsKey(file.Name) ? "it was sent twice" : null);
        if (problem is null)
        {
            _bytes += file.Data.Length;
            _files[file.Name] = file.Data;
        }
        else
        {
            _refused[SafeText.Line(file.Name)] = problem;
        }

        return ++_count <= CallOptions.MaxFiles;
    }

    public CallResult AttachTo(CallResult result) =>
        _count == 0
            ? result
            : result with
            {
                Files = _files.ToDictionary().AsReadOnly(),
                RefusedFiles = _refused.ToDictionary().AsReadOnly(),
            };
}
