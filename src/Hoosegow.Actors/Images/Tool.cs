using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>A build tool to run on this machine, without a shell and within a deadline.</summary>
internal sealed partial class Tool(params string[] command)
{
    // A compiler server that the tool left running can hold its pipes open.
    private static readonly TimeSpan OutputAfterExit = TimeSpan.FromSeconds(5);

    public string Folder { get; init; } = "";

    public Stream Input { get; init; } = Stream.Null;

    /// <summary>Changes to this process's environment. Null removes a variable.</summary>
    public Dictionary<string, string?> Variables { get; init; } = [];

    /// <summary>The build's timeout. Null for a tool that is only asked a question, which gets a minute.</summary>
    public TimeSpan? Timeout { get; init; }

    public Progress? Progress { get; init; }

    public string IfMissing { get; init; } =
        $"Building this inmate needs '{command[0]}', which is not on the PATH. "
        + "Install it, or build the image elsewhere and name it in the image option.";

    /// <summary>Enough of the command to tell what it is about.</summary>
    private string Name => string.Join(' ', command.Take(command[0] is "dotnet" or "docker" ? 2 : 4));

    /// <summary>The lines of a tool's output, without their colours.</summary>
    public static string[] Lines(string text) =>
        Colour()
            .Replace(text, "")
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    /// <exception cref="EngineException">It is missing, took too long, or failed.</exception>
    public async Task<ToolResult> RunAsync(CancellationToken cancellation) =>
        (await TryRunAsync(cancellation)).EnsureSuccess();

    /// <exception cref="EngineException">It is missing, or took too long.</exception>
    public async Task<ToolResult> TryRunAsync(CancellationToken cancellation)
    {
        var limit = Timeout ?? TimeSpan.FromMinutes(1);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(limit);

        using var process = Start();
        List<string> all = [];
        List<string> stdout = [];
        var streams = Task.WhenAll(
            FeedAsync(process.StandardInput.BaseStream, deadline.Token),
            CollectAsync(process.StandardOutput, all, stdout, deadline.Token),
            CollectAsync(process.StandardError, all, own: [], deadline.Token)
        );
        try
        {
            await process.WaitForExitAsync(deadline.Token);
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync(CancellationToken.None);
            cancellation.ThrowIfCancellationRequested();
            var advice = Timeout is null ? "" : " Raise images.build-timeout.";
            throw new EngineException($"'{Name}' did not finish within {Durations.Format(limit)}.{advice}");
        }

        deadline.CancelAfter(OutputAfterExit);
        await streams.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        return new ToolResult(Name, process.ExitCode, all, stdout);
    }

    private Process Start()
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = Folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Under 'dotnet run' or 'dotnet test' these would tie the inmate's build to the host application's SDK.
        foreach (var name in start.Environment.Keys.Where(IsMSBuilds).ToList())
        {
            start.Environment.Remove(name);
        }

        foreach (var (name, value) in Variables)
        {
            start.Environment[name] = value;
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new EngineException(IfMissing);
        }

        static bool IsMSBuilds(string name) => name.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase);
    }

    private async Task FeedAsync(Stream stdin, CancellationToken cancellation)
    {
        await using (stdin)
        {
            await Input.CopyToAsync(stdin, cancellation);
        }
    }

    private async Task CollectAsync(
        StreamReader reader,
        List<string> all,
        List<string> own,
        CancellationToken cancellation
    )
    {
        while (await reader.ReadLineAsync(cancellation) is { } text)
        {
            lock (all)
            {
                foreach (var line in Lines(text))
                {
                    all.Add(line);
                    own.Add(line);
                    Progress?.Invoke(line);
                }
            }
        }
    }

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Colour();
}

/// <param name="Name">The start of the command.</param>
/// <param name="ExitCode">How it ended.</param>
/// <param name="Lines">Stdout and stderr together.</param>
/// <param name="Stdout">Stdout alone.</param>
internal sealed record ToolResult(string Name, int ExitCode, List<string> Lines, List<string> Stdout)
{
    private const int LinesInError = 5;

    public ToolResult EnsureSuccess()
    {
        if (ExitCode == 0)
        {
            return this;
        }

        var errors = Lines
            .Where(line => line.Contains("error", StringComparison.OrdinalIgnoreCase))
            .Distinct()
            .ToList();
        var telling = errors.Count > 0 ? errors.Take(LinesInError) : Lines.TakeLast(LinesInError);
        throw new EngineException($"'{Name}' failed with exit code {ExitCode}: {string.Join(" | ", telling)}");
    }
}
