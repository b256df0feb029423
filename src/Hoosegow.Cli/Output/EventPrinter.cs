using System.Text;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Output;

/// <summary>Prints a call's events for a person, or as JSON lines.</summary>
internal sealed class EventPrinter(bool asJson, bool showsValue = true)
{
    private const int BacktraceLines = 20;
    private const int LongestNote = 5000;

    private readonly Stream _stdout = Terminal.OpenStdout();
    private readonly Stream _stderr = Console.OpenStandardError();
    private bool _isInsideLine;

    /// <summary>Prints every event, and returns the exit code.</summary>
    public async Task<int> PrintAsync(IAsyncEnumerable<CallEvent> events)
    {
        await foreach (var happened in events)
        {
            Print(happened);
            if (happened is CallResult result)
            {
                return ExitCode.For(result);
            }
        }

        throw new FailureException("The stream ended without a result.");
    }

    /// <summary>Prints a node's line. Returns the exit code if it is the result.</summary>
    public int? Print(JsonElement line)
    {
        var happened = EventJson.Read(line);
        if (asJson)
        {
            // As it came, so that keys and kinds from a newer node are kept.
            Write(Encoding.UTF8.GetBytes(line.GetRawText() + "\n"));
        }
        else if (happened is not null)
        {
            PrintForPerson(happened);
        }

        return happened is CallResult result ? ExitCode.For(result) : null;
    }

    public void Print(CallEvent happened)
    {
        if (asJson)
        {
            Write(EventJson.Line(happened).Span);
        }
        else
        {
            PrintForPerson(happened);
        }
    }

    private void PrintForPerson(CallEvent happened)
    {
        switch (happened)
        {
            case Stdout stdout:
                Write(stdout.Data.Span);
                break;
            case Stderr stderr:
                _stderr.Write(stderr.Data.Span);
                break;
            case Yielded yielded:
                WriteOwnLine(string.Join(' ', yielded.Values));
                break;
            case CallStarted { Attempt: > 1 } started:
                Console.Error.WriteLine($"hoosegow: attempt {started.Attempt} begins");
                break;
            case AttemptFailed failed:
                PrintFailedAttempt(failed.Result);
                break;
            case OutputTruncated:
                Console.Error.WriteLine("hoosegow: the rest of the job's output was not stored");
                break;
            case CallResult result:
                PrintResult(result);
                break;
        }
    }

    private static void PrintFailedAttempt(CallResult result)
    {
        var status = Spelling<CallStatus>.Of(result.Status);
        Console.Error.WriteLine($"hoosegow: the attempt ended as {status}: {SafeText.Line(result.Message)}");
    }

    private void PrintResult(CallResult result)
    {
        var value = showsValue ? result.Value?.ToString() : null;
        if (value is not (null or "null"))
        {
            WriteOwnLine(value);
        }

        foreach (var note in NotesOn(result))
        {
            Console.Error.WriteLine(SafeText.Line(note, LongestNote));
        }
    }

    private static IEnumerable<string> NotesOn(CallResult result)
    {
        foreach (var (name, data) in result.Files)
        {
            var kind = result.ExecutableFiles.Contains(name) ? "executable output file" : "output file";
            yield return $"hoosegow: {kind} {name} has {data.Length} bytes; --json includes them";
        }

        foreach (var (name, reason) in result.RefusedFiles)
        {
            yield return $"hoosegow: output file {name} was refused: {reason}";
        }

        if (result.Status != CallStatus.Returned)
        {
            yield return $"hoosegow: {Spelling<CallStatus>.Of(result.Status)}: {result.Message}";
        }

        foreach (var frame in result.Error?.Backtrace.Take(BacktraceLines) ?? [])
        {
            yield return $"  {frame}";
        }
    }

    /// <summary>Starts a new line first if the inmate's output has left one open.</summary>
    public void WriteOwnLine(string text)
    {
        var lineBreak = _isInsideLine ? "\n" : "";
        Write(Encoding.UTF8.GetBytes($"{lineBreak}{text}\n"));
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            _stdout.Write(bytes);
        }
        catch (IOException e)
        {
            throw new FailureException($"Cannot write to stdout: {e.Message}");
        }

        if (!bytes.IsEmpty)
        {
            _isInsideLine = bytes[^1] != '\n';
        }
    }
}
