using System.Collections.ObjectModel;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Output;

/// <summary>Prints a command's events, and saves its output files if there is a folder for them.</summary>
internal sealed class CommandPrinter(bool asJson, string? saveTo)
{
    public EventPrinter Events { get; } = new(asJson, showsValue: false);

    /// <summary>Prints a node's line. Returns the exit code if it is the result.</summary>
    public int? Print(JsonElement line)
    {
        if (saveTo is null || EventJson.Read(line) is not CallResult result)
        {
            return Events.Print(line);
        }

        var rest = Save(result);
        if (asJson)
        {
            return Events.Print(line);
        }

        Events.Print(rest);
        return ExitCode.For(result);
    }

    public Task<int> PrintAsync(IAsyncEnumerable<CallEvent> events) => Events.PrintAsync(events.Select(Save));

    /// <summary>Returns what is left to print. A person needs no note on files that were saved.</summary>
    private CallEvent Save(CallEvent happened)
    {
        if (saveTo is null || happened is not CallResult result)
        {
            return happened;
        }

        foreach (var (name, data) in result.Files)
        {
            SavedFile.Write(saveTo, name, data, result.ExecutableFiles.Contains(name));
        }

        return asJson ? result : result with { Files = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty };
    }
}
