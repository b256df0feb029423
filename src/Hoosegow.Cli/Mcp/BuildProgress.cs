using System.Collections.Concurrent;
using Hoosegow.Actors;
using Hoosegow.Cli.Output;

namespace Hoosegow.Cli.Mcp;

/// <summary>The last line of each image's build, until a call has been told of it.</summary>
internal sealed class BuildProgress
{
    private readonly ConcurrentDictionary<string, string> _untold = [];

    public void Note(ImageProgressed progress)
    {
        _untold[progress.Sandbox] = progress.Text;
        Terminal.ShowProgress(progress.Text, progress.IsNotice);
    }

    public string? Take(string sandbox) => _untold.TryRemove(sandbox, out var line) ? line : null;
}
