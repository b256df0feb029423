using Hoosegow.Actors.Interpreter.Cells;
using Hoosegow.Actors.Interpreter.Configuration;

namespace Hoosegow.Actors.Interpreter.Running;

/// <summary>One cell as a call of a kernel, and what that call's events mean for the cell.</summary>
internal sealed class CellCall
{
    // The kernel's clock starts after the host's, and the two may tick in different steps.
    private static readonly TimeSpan ClockSlack = TimeSpan.FromMilliseconds(50);

    private readonly TimeSpan? _limit;

    private CellCall(Cell cell, InterpreterSettings settings, int number, bool isSingleRun)
    {
        _limit = cell.Timeout < (settings.Timeout ?? TimeSpan.FromDays(24)) ? cell.Timeout : settings.Timeout;
        var stdin = Convert.ToBase64String(cell.StdinBytes);
        var request = new Request(number, cell.Code, stdin, _limit?.TotalSeconds, settings.Files.Bytes, isSingleRun);
        var call = new Call("run", request)
        {
            Tenant = cell.Tenant,
            Files = cell.Files,
            Timeout = _limit + InterpreterSettings.Grace,
        };
        Call = cell.HostFunctions.Aggregate(call, (each, function) =>
            each.WithHostFunction(function.Key, function.Value)
        );
    }

    public Call Call { get; }

    public static CellCall Alone(Cell cell, InterpreterSettings settings) =>
        new(cell, settings, number: 1, isSingleRun: true);

    /// <summary>Errors name the cell by its number.</summary>
    public static CellCall InNotebook(Cell cell, InterpreterSettings settings, int number) =>
        new(cell, settings, number, isSingleRun: false);

    /// <summary>Null for a yield that the kernel did not make.</summary>
    public static CellDisplay? DisplayOf(Yielded yielded)
    {
        try
        {
            if (yielded.GetValue<Shown?>() is not { Text: { } text } shown)
            {
                return null;
            }

            var picture = Convert.FromBase64String(shown.Png ?? "");
            var isPng = Pictures.MediaTypeOf(picture) == Pictures.Png;
            return new CellDisplay(text) { Html = shown.Html, Png = isPng ? picture : default };
        }
        catch (Exception e) when (e is InvalidDataException or FormatException)
        {
            return null;
        }
    }

    /// <summary>Null for an event that says nothing about the cell.</summary>
    public CellEvent? Translate(CallEvent happened) =>
        happened switch
        {
            OutputEvent { Text: { Length: > 0 } text } => new CellOutput(text, IsStderr: happened is Stderr),
            Yielded yielded => DisplayOf(yielded),
            CallResult result => ResultOf(result),
            _ => null,
        };

    public CellResult ResultOf(CallResult call)
    {
        var result = new CellResult(call.Status)
        {
            Message = call.Message,
            ExitCode = call.ExitCode,
            RunTime = call.RunTime,
            RetryAfter = call.RetryAfter,
            Files = call.Files,
            RefusedFiles = call.RefusedFiles,
        };
        return call switch
        {
            { Status: CallStatus.Returned } => WithAnswer(result, call),
            { Status: CallStatus.TimedOut } when _limit is { } limit && call.RunTime >= limit => result with
            {
                Message =
                    $"The code could not be interrupted at the time limit of {Wording.Of(limit)}, and was killed.",
            },
            { Error: { } error } => result with
            {
                Error = new CellError(error.Class, error.Message, $"{error.Class}: {error.Message}"),
            },
            _ => result,
        };
    }

    private CellResult WithAnswer(CellResult result, CallResult call)
    {
        try
        {
            return WithOutcome(result, call.GetValue<Outcome?>() ?? throw new InvalidDataException("It is null."));
        }
        catch (InvalidDataException e)
        {
            return result with
            {
                Status = CallStatus.ProtocolError,
                Message = $"The answer is not an interpreter's. {e.Message}",
            };
        }
    }

    private CellResult WithOutcome(CellResult result, Outcome outcome)
    {
        var (status, message) = VerdictOn(outcome, result.RunTime);
        var refused = new Dictionary<string, string>(result.RefusedFiles);
        foreach (var (name, reason) in outcome.RefusedFiles ?? [])
        {
            refused[name] = Wording.SafeLine(reason ?? "");
        }

        return result with
        {
            Status = status,
            Message = message,
            Value = status == CallStatus.Returned ? outcome.Value : null,
            Error = outcome.Error is { } failure ? ErrorOf(failure) : null,
            ExitCode = outcome.ExitCode,
            RefusedFiles = refused,
        };
    }

    private (CallStatus Status, string Message) VerdictOn(Outcome outcome, TimeSpan runTime) =>
        outcome switch
        {
            // The host's own clock has to agree, so that code cannot claim a timeout.
            { WasInterrupted: true } when _limit is { } limit && runTime >= limit - ClockSlack => (
                CallStatus.TimedOut,
                $"The code was interrupted at the time limit of {Wording.Of(limit)}."
            ),
            { Error: { } error } => (
                error.IsOutOfMemory ? CallStatus.OutOfMemory : CallStatus.Raised,
                Wording.SafeLine($"{error.Class}: {error.Message}")
            ),
            { ExitCode: { } code and not 0 } => (CallStatus.Crashed, $"The code exited with code {code}."),
            _ => (CallStatus.Returned, ""),
        };

    private static CellError ErrorOf(Failure failure) =>
        new(failure.Class ?? "", failure.Message ?? "", failure.Traceback ?? "")
        {
            Line = failure.Line,
            Column = failure.Column,
            Backtrace = [.. (failure.Backtrace ?? []).OfType<string>()],
        };
}
