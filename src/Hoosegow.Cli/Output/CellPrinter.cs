using System.Text;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Interpreter;
using Hoosegow.Actors.Interpreter.Running;
using Hoosegow.Cli.Wire;

namespace Hoosegow.Cli.Output;

/// <summary>
/// Prints a cell as the call that it is: what it shows are yields, and its result has the cell's status and value.
/// </summary>
/// <param name="run">Reads the kernel's events.</param>
/// <param name="asJson">Otherwise for a person.</param>
/// <param name="saveTo">A folder for pictures and files.</param>
internal sealed class CellPrinter(CellCall run, bool asJson, string? saveTo)
{
    private string? _lastShown;
    private int _pictures;

    public EventPrinter Events { get; } = new(asJson, showsValue: false);

    /// <summary>Prints a node's line. Returns the exit code if it is the result.</summary>
    public int? Print(JsonElement line) =>
        EventJson.Read(line) switch
        {
            CallResult { Status: CallStatus.Returned } result => Print(WithTimes(result, line)),
            Yielded yielded => Print(yielded),
            _ => Events.Print(line),
        };

    /// <summary>Returns the exit code if it is the result.</summary>
    public int? Print(CallEvent happened)
    {
        switch (happened)
        {
            case CallResult call:
                return Finish(call, run.ResultOf(call));
            case Yielded yielded when CellCall.DisplayOf(yielded) is { } display:
                Show(yielded, display);
                return null;
            default:
                Events.Print(happened);
                return null;
        }
    }

    private static CallResult WithTimes(CallResult result, JsonElement line) =>
        result with
        {
            MayHaveRun = true,
            QueueTime = TimeSpan.FromMilliseconds(line.GetProperty("queue_ms").GetDouble()),
            RunTime = TimeSpan.FromMilliseconds(line.GetProperty("run_ms").GetDouble()),
        };

    private void Show(Yielded yielded, CellDisplay display)
    {
        if (asJson)
        {
            Events.Print(yielded);
        }
        else
        {
            Events.WriteOwnLine(display.Text);
            _lastShown = display.Text;
        }

        if (!display.Png.IsEmpty)
        {
            Save($"display-{++_pictures}.png", display.Png);
        }
    }

    private int Finish(CallResult call, CellResult cell)
    {
        foreach (var (name, data) in cell.Files)
        {
            Save(name, data);
        }

        var result = call with
        {
            Status = cell.Status,
            Message = cell.Message,
            Value = cell.Status == CallStatus.Returned ? PackedValue.From(cell.Value) : null,
            Error = cell.Error is { } error ? new InmateError(error.Class, error.Message, error.Backtrace) : null,
            ExitCode = cell.ExitCode,
            RefusedFiles = cell.RefusedFiles,
        };
        if (asJson)
        {
            Events.Print(result);
        }
        else
        {
            PrintForPerson(cell, result);
        }

        return ExitCode.For(result);
    }

    private void PrintForPerson(CellResult cell, CallResult result)
    {
        if (cell.Value is { } value && value != _lastShown)
        {
            Events.WriteOwnLine(value);
        }

        if (cell.Error is { } error)
        {
            Events.Print(new Stderr(result.CallId, Encoding.UTF8.GetBytes(error.Traceback + "\n")));
        }

        Events.Print(result with { Error = null, Files = new Dictionary<string, ReadOnlyMemory<byte>>() });
    }

    private void Save(string name, ReadOnlyMemory<byte> data) =>
        Note(
            saveTo is null
                ? $"{name} has {data.Length} bytes; --save DIR keeps it"
                : $"saved {SavedFile.Write(saveTo, name, data)}"
        );

    private void Note(string text)
    {
        if (!asJson)
        {
            Terminal.ShowProgress(text, isNotice: true);
        }
    }
}
