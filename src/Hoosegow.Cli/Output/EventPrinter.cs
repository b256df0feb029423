using System.Text;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;

namespace Hoosegow.Cli.Output;

/// <summary>Prints a call's events for a person, or as JSON lines.</summary>
internal sealed class EventPrinter(bool asJson, bool showsValue = true)
{
    private const int BacktraceLines = 20;

    private readonly Stream _stdout = Terminal.Open(1);
    private readonly Stream _stderr = Console.OpenStandardError();
    private bool _isInsideLine;

    /// <summary>Returns the exit code.</summary>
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
    public int? Print(System.Text.Json.JsonElement line)
    {
        var happened = EventJson.Read(line);
        if (asJson)
        {
            Write(Encoding.UTF8.GetBytes(line.GetRawText() + "\n"));
        }
        else if (happened is not null)
        {
            Print(happened);
        }

        return happened is CallResult result ? ExitCode.For(result) : null;
    }

    private void Write(ReadOnlySpan<byte> bytes)
    {
        try
        {
            _stdout.Write(bytes);
            _isInsideLine = bytes.IsEmpty ? _isInsideLine : bytes[^1] != '\n';
        }
        catch (IOException e)
        {
            throw new FailureException($"Cannot write to stdout: {e.Message}");
        }
    }

    public void Print(CallEvent happened)
    {
        switch (happened)
        {
            case not null when asJson:
                Write(EventJson.Line(happened).Span);
                break;
            case Stdout stdout:
                Write(stdout.Data.Span);
                break;
            case Stderr stderr:
                _stderr.Write(stderr.Data.Span);
                break;
            case Yielded yielded:
                WriteLine(string.Join(' ', yielded.Values));
                break;
            case CallStarted { Attempt: > 1 } started:
                Console.Error.WriteLine($"hoosegow: attempt {started.Attempt} begins");
                break;
            case AttemptFailed failed:
                Console.Error.WriteLine(
                    $"hoosegow: the attempt ended as {Spelling<CallStatus>.Of(failed.Result.Status)}: {SafeText.Line(failed.Result.Message)}"
                );
                break;
            case OutputTruncated:
                Console.Error.WriteLine("hoosegow: the rest of the job's output was not stored");
                break;
            case CallResult result:
                PrintResult(result);
                break;
        }
    }

    private void PrintResult(CallResult result)
    {
        if (showsValue && result.Value?.ToString() is { } value and not "null")
        {
            WriteLine(value);
        }

        var notes = result
            .Files.Select(file =>
                $"hoosegow: output file {file.Key} has {file.Value.Length} bytes; --json includes them"
            )
            .Concat(result.RefusedFiles.Select(file => $"hoosegow: output file {file.Key} was refused: {file.Value}"))
            .Concat(
                result.Status == CallStatus.Returned
                    ? []
                    : [$"hoosegow: {Spelling<CallStatus>.Of(result.Status)}: {result.Message}"]
            )
            .Concat(result.Error?.Backtrace.Take(BacktraceLines).Select(frame => "  " + frame) ?? []);
        foreach (var note in notes)
        {
            Console.Error.WriteLine(SafeText.Line(note, 5000));
        }
    }

    private void WriteLine(string text) => Write(Encoding.UTF8.GetBytes($"{(_isInsideLine ? "\n" : "")}{text}\n"));
}
