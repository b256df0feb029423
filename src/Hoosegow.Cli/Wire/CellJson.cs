using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Interpreter;

namespace Hoosegow.Cli.Wire;

/// <summary>A cell, and the language that it is in. Null leaves that to the node.</summary>
internal sealed record CellRequest(Cell Cell, string? Language);

/// <summary>The body of a request for a cell, and the cell's events as JSON lines.</summary>
internal static class CellJson
{
    public static CellRequest Read(JsonBody body)
    {
        var cell = body.Take("code", code => new Cell(JsonBody.TextOf(code)))
            ?? throw new UsageException("""The body needs code: {"code":"6 * 7"}.""");
        cell = body.Apply(cell, "stdin", (it, bytes) => it with { StdinBytes = bytes.GetBytesFromBase64() });
        cell = body.Apply(cell, "files", (it, map) => it with { Files = CallJson.FilesOf(map) });
        cell = body.Apply(cell, "timeout", (it, time) => it with { Timeout = CallJson.DurationOf(time) });
        return new CellRequest(cell, body.Take("language", JsonBody.TextOf));
    }

    public static ReadOnlyMemory<byte> Line(CellEvent happened) => JsonLine.Of(json => Write(json, happened));

    private static void Write(Utf8JsonWriter json, CellEvent happened)
    {
        switch (happened)
        {
            case CellOutput output:
                json.WriteString("event", output.IsStderr ? "stderr" : "stdout");
                json.WriteString("text", output.Text);
                break;
            case CellDisplay display:
                json.WriteString("event", "display");
                WriteDisplay(json, display);
                break;
            case CellResult result:
                json.WriteString("event", "result");
                WriteResult(json, result);
                break;
        }
    }

    private static void WriteDisplay(Utf8JsonWriter json, CellDisplay display)
    {
        json.WriteString("text", display.Text);
        json.WriteIfGiven("html", display.Html);
        if (!display.Png.IsEmpty)
        {
            json.WriteBase64String("png", display.Png.Span);
        }
    }

    private static void WriteResult(Utf8JsonWriter json, CellResult result)
    {
        json.WriteString("status", Spelling<CallStatus>.Of(result.Status));
        json.WriteIfGiven("value", result.Value);
        json.WriteIfGiven("message", result.Status == CallStatus.Returned ? null : result.Message);
        if (result.Error is { } error)
        {
            json.WriteStartObject("error");
            json.WriteString("class", error.Class);
            json.WriteString("message", error.Message);
            json.WriteString("traceback", error.Traceback);
            json.WriteIfGiven("line", error.Line);
            json.WriteIfGiven("column", error.Column);
            json.WriteEndObject();
        }

        json.WriteIfGiven("exit_code", result.ExitCode);
        json.WriteFiles(result.Files);
        json.WriteMap("refused_files", result.RefusedFiles, json.WriteStringValue);
        json.WriteIfTrue("state_lost", result.StateLost);
        json.WriteMilliseconds("retry_after_ms", result.RetryAfter);
        json.WriteMilliseconds("run_ms", result.RunTime);
    }
}
