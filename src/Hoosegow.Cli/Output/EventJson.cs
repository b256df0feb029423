using System.Buffers;
using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Jobs;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Output;

/// <summary>Events as JSON lines, the same from the command line and from a node.</summary>
internal static class EventJson
{
    /// <summary>Empty for an event that has no line: the start of a first attempt says nothing new.</summary>
    public static ReadOnlyMemory<byte> Line(CallEvent happened) =>
        happened is CallStarted { Attempt: 1 } ? default : Object(json => Write(json, happened));

    public static ReadOnlyMemory<byte> Object(Action<Utf8JsonWriter> writeProperties)
    {
        var buffer = new ArrayBufferWriter<byte>();
        using (var json = new Utf8JsonWriter(buffer, PackedJson.WriterOptions))
        {
            json.WriteStartObject();
            writeProperties(json);
            json.WriteEndObject();
        }

        buffer.Write("\n"u8);
        return buffer.WrittenMemory;
    }

    public static void Write(Utf8JsonWriter json, CallEvent happened)
    {
        switch (happened)
        {
            case OutputEvent output:
                json.WriteString("event", output is Stdout ? "stdout" : "stderr");
                json.WriteBase64String("data", output.Data.Span);
                break;
            case Yielded yielded:
                json.WriteString("event", "yield");
                json.WriteList("values", yielded.Values, value => PackedJson.Write(json, value.Bytes));
                break;
            case CallStarted started:
                json.WriteString("event", "started");
                json.WriteNumber("attempt", started.Attempt);
                break;
            case OutputTruncated:
                json.WriteString("event", "truncated");
                break;
            case AttemptFailed failed:
                json.WriteString("event", "attempt_failed");
                WriteResult(json, failed.Result);
                break;
            case CallResult result:
                json.WriteString("event", "result");
                WriteResult(json, result);
                break;
        }
    }

    public static void WriteResult(Utf8JsonWriter json, CallResult result)
    {
        json.WriteString("status", Spelling<CallStatus>.Of(result.Status));
        if (result.Value is { } value)
        {
            json.WritePropertyName("value");
            PackedJson.Write(json, value.Bytes);
        }
        else
        {
            json.WriteString("message", result.Message);
            json.WriteBoolean("may_have_run", result.MayHaveRun);
        }

        if (result.Error is { } error)
        {
            json.WriteStartObject("error");
            json.WriteString("class", error.Class);
            json.WriteString("message", error.Message);
            json.WriteList("backtrace", error.Backtrace, json.WriteStringValue);
            json.WriteEndObject();
        }

        if (result.ExitCode is { } exitCode)
        {
            json.WriteNumber("exit_code", exitCode);
        }

        json.WriteMap("files", result.Files, data => json.WriteBase64StringValue(data.Span));
        json.WriteMap("refused_files", result.RefusedFiles, json.WriteStringValue);
        json.WriteNumber("queue_ms", Math.Round(result.QueueTime.TotalMilliseconds, 3));
        json.WriteNumber("run_ms", Math.Round(result.RunTime.TotalMilliseconds, 3));
    }

    /// <summary>As much of a line as a person is shown. Null for a kind that is not known here.</summary>
    public static CallEvent? Read(JsonElement line) =>
        line.Text("event") switch
        {
            "stdout" => new Stdout("", line.GetProperty("data").GetBytesFromBase64()),
            "stderr" => new Stderr("", line.GetProperty("data").GetBytesFromBase64()),
            "yield" => new Yielded(
                "",
                [.. line.GetProperty("values").EnumerateArray().Select(value => PackedValue.From(value))]
            ),
            "started" => new CallStarted("", "", line.GetProperty("attempt").GetInt32()),
            "truncated" => new OutputTruncated(""),
            "attempt_failed" => new AttemptFailed(ReadResult(line)),
            "result" => ReadResult(line),
            _ => null,
        };

    private static CallResult ReadResult(JsonElement line) =>
        new("", Spelling<CallStatus>.Parse(line.Text("status")) ?? CallStatus.Unavailable)
        {
            Value = line.TryGetProperty("value", out var value) ? PackedValue.From(value) : null,
            Message = line.Text("message") ?? "",
            Error = line.TryGetProperty("error", out var error)
                ? error.Deserialize<InmateError>(JsonSerializerOptions.Web)
                : null,
            Files = line.TryGetProperty("files", out var files)
                ? files.Deserialize<Dictionary<string, ReadOnlyMemory<byte>>>()!
                : [],
            RefusedFiles = line.TryGetProperty("refused_files", out var refused)
                ? refused.Deserialize<Dictionary<string, string>>()!
                : [],
        };

    public static string? Text(this JsonElement json, string name) =>
        json.TryGetProperty(name, out var value) && value.ValueKind != JsonValueKind.Null ? value.ToString() : null;

    public static void WriteList<T>(this Utf8JsonWriter json, string name, IEnumerable<T> items, Action<T> write)
    {
        json.WriteStartArray(name);
        foreach (var item in items)
        {
            write(item);
        }

        json.WriteEndArray();
    }

    public static void WriteMap<T>(
        this Utf8JsonWriter json,
        string name,
        IReadOnlyDictionary<string, T> items,
        Action<T> write
    )
    {
        if (items.Count > 0)
        {
            json.WriteStartObject(name);
            foreach (var (key, item) in items)
            {
                json.WritePropertyName(key);
                write(item);
            }

            json.WriteEndObject();
        }
    }
}
