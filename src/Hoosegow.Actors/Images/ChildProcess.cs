using System.ComponentModel;
using System.Diagnostics;
using System.Text.RegularExpressions;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>Runs a build tool on this machine, without a shell and within a deadline.</summary>
internal static partial class ChildProcess
{
    /// <summary>The lines of a tool's output, without their colours.</summary>
    public static string[] Lines(string text) =>
        Colour()
            .Replace(text, "")
            .Split(['\r', '\n'], StringSplitOptions.RemoveEmptyEntries | StringSplitOptions.TrimEntries);

    public static Task<List<string>> ReadAsync(
        string[] command,
        CancellationToken cancellation,
        bool mayFail = false
    ) => RunAsync(command, "", TimeSpan.FromMinutes(1), (_, _) => { }, cancellation, mayFail);

    public static async Task<List<string>> RunAsync(
        string[] command,
        string folder,
        TimeSpan timeout,
        Progress progress,
        CancellationToken cancellation,
        bool mayFail = false
    )
    {
        var name = string.Join(' ', command.Take(command[0] == "dotnet" ? 3 : 4));
        var lines = new List<string>();
        using var process = Start(command, folder);
        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(cancellation);
        deadline.CancelAfter(timeout);
        process.StandardInput.Close();
        var reading = Task.WhenAll(CollectAsync(process.StandardOutput), CollectAsync(process.StandardError));
        try
        {
            await process.WaitForExitAsync(deadline.Token);
        }
        catch (OperationCanceledException)
        {
            process.Kill(entireProcessTree: true);
            await process.WaitForExitAsync(CancellationToken.None);
            cancellation.ThrowIfCancellationRequested();
            throw new EngineException(
                $"'{name}' did not finish within {Durations.Format(timeout)}. Raise images.build-timeout."
            );
        }

        // A compiler server that the tool left running can hold the pipes open.
        deadline.CancelAfter(TimeSpan.FromSeconds(5));
        await reading.ConfigureAwait(ConfigureAwaitOptions.SuppressThrowing);
        var errors = lines
            .Where(line => line.Contains("error", StringComparison.OrdinalIgnoreCase))
            .Distinct()
            .Take(5)
            .ToList();
        return process.ExitCode == 0 || mayFail
            ? lines
            : throw new EngineException(
                $"'{name}' failed with exit code {process.ExitCode}: {string.Join(" | ", errors.Count > 0 ? errors : lines.TakeLast(5))}"
            );

        async Task CollectAsync(StreamReader reader)
        {
            while (await reader.ReadLineAsync(deadline.Token) is { } text)
            {
                lock (lines)
                {
                    foreach (var line in Lines(text))
                    {
                        lines.Add(line);
                        progress(line);
                    }
                }
            }
        }
    }

    private static Process Start(string[] command, string folder)
    {
        var start = new ProcessStartInfo(command[0], command[1..])
        {
            WorkingDirectory = folder,
            RedirectStandardInput = true,
            RedirectStandardOutput = true,
            RedirectStandardError = true,
        };

        // Under 'dotnet run' or 'dotnet test' these would tie the inmate's build to the host application's SDK.
        foreach (
            var variable in start
                .Environment.Keys.Where(key => key.StartsWith("MSBuild", StringComparison.OrdinalIgnoreCase))
                .ToList()
        )
        {
            start.Environment.Remove(variable);
        }

        try
        {
            return Process.Start(start)!;
        }
        catch (Win32Exception)
        {
            throw new EngineException(
                $"Building this inmate needs '{command[0]}', which is not on the PATH. Install it, or build the image elsewhere and name it in the image option."
            );
        }
    }

    [GeneratedRegex(@"\e\[[0-9;]*m")]
    private static partial Regex Colour();
}
