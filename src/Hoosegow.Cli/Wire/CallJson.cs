using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Wire;

/// <summary>A call, and the name of the node's sandbox that is to run it. Null leaves that to the node.</summary>
internal sealed record CallRequest(SandboxCall Call, string? Sandbox = null);

/// <summary>The body of a request for a call, a command or a job.</summary>
internal static class CallJson
{
    /// <summary>A node of an older release ignores a key that it does not know only if that is null.</summary>
    public static ReadOnlyMemory<byte> Write(CallRequest request) =>
        JsonLine.Of(json =>
        {
            var call = request.Call;
            json.WriteString("id", call.Id);
            json.WriteString("sandbox", request.Sandbox);
            json.WriteString("timeout", call.Timeout?.ToString("c"));
            json.WriteString("cpu_time", call.CpuTimeLimit?.ToString("c"));
            json.WriteString("memory", call.MemoryLimit?.ToString());
            json.WriteBoolean("safe_to_repeat", call.SafeToRepeat);
            if (call is CommandCall command)
            {
                WriteCommand(json, command);
            }
            else
            {
                WriteMethod(json, (Call)call);
            }
        });

    public static CallRequest ReadCall(JsonBody body)
    {
        var arguments = body.Take("args", ArgumentsOf) ?? [];
        var call = body.Take("method", method => new Call(JsonBody.TextOf(method), arguments))
            ?? throw new UsageException("""The body needs a method: {"method":"reverse","args":["foobar"]}.""");
        call = body.Apply(call, "kwargs", (it, map) => it with { NamedArguments = JsonBody.MapOf(map, ValueOf) });
        call = body.Apply(call, "files", (it, map) => it with { Files = FilesOf(map) });
        call = body.Apply(call, "executable_files", (it, list) => it with { ExecutableFiles = NamesOf(list) });
        return ReadShared(body, call);
    }

    public static CallRequest ReadCommand(JsonBody body)
    {
        var call = body.Take("command", words => new CommandCall([.. words.EnumerateArray().Select(JsonBody.TextOf)]))
            ?? throw new UsageException("""The body needs a command: {"command":["echo","hello"]}.""");
        call = body.Apply(call, "stdin", (it, bytes) => it with { Input = JsonBody.BytesOf(bytes) });
        call = body.Apply(call, "isolation", (it, level) => it with { Isolation = IsolationOf(level.ToString()) });
        call = body.Apply(call, "env", (it, map) => it with { Environment = JsonBody.MapOf(map, JsonBody.TextOf) });
        call = body.Apply(call, "cwd", (it, path) => it with { WorkingDirectory = JsonBody.TextOf(path) });
        call = body.Apply(call, "tty", (it, flag) => it with { Tty = flag.GetBoolean() });
        call = body.Apply(call, "files", (it, map) => it with { Files = FilesOf(map) });
        call = body.Apply(call, "executable_files", (it, list) => it with { ExecutableFiles = NamesOf(list) });
        return ReadShared(body, call);
    }

    /// <exception cref="FormatException">A command cannot run at that level.</exception>
    public static Isolation IsolationOf(string level) =>
        level switch
        {
            "container" => Isolation.Container,
            "process" => Isolation.Process,
            _ => throw new FormatException($"A command runs in container or process isolation, not in '{level}'."),
        };

    public static Dictionary<string, ReadOnlyMemory<byte>> FilesOf(JsonElement map) =>
        JsonBody.MapOf(map, JsonBody.BytesOf);

    public static TimeSpan DurationOf(JsonElement text) => Durations.Parse(text.ToString());

    private static CallRequest ReadShared(JsonBody body, SandboxCall call)
    {
        call = body.Apply(call, "id", (it, id) => it with { Id = JsonBody.TextOf(id) });
        call = body.Apply(call, "timeout", (it, time) => it with { Timeout = DurationOf(time) });
        call = body.Apply(call, "cpu_time", (it, time) => it with { CpuTimeLimit = DurationOf(time) });
        call = body.Apply(call, "memory", (it, size) => it with { MemoryLimit = ByteSize.Parse(size.ToString()) });
        call = body.Apply(call, "safe_to_repeat", (it, flag) => it with { SafeToRepeat = flag.GetBoolean() });
        return new CallRequest(call, body.Take("sandbox", JsonBody.TextOf));
    }

    private static object?[] ArgumentsOf(JsonElement list) => [.. list.EnumerateArray().Select(ValueOf)];

    private static PackedValue ValueOf(JsonElement argument) => PackedValue.From(argument);

    private static HashSet<string> NamesOf(JsonElement list) => [.. list.EnumerateArray().Select(JsonBody.TextOf)];

    private static void WriteMethod(Utf8JsonWriter json, Call call)
    {
        json.WriteString("method", call.Method);
        json.WriteList("args", call.Arguments, argument => PackedJson.Write(json, argument.Bytes));
        json.WriteMap("kwargs", call.NamedArguments, argument => PackedJson.Write(json, argument.Bytes));
        json.WriteFiles(call.Files);
        json.WriteSet("executable_files", call.ExecutableFiles);
    }

    private static void WriteCommand(Utf8JsonWriter json, CommandCall call)
    {
        json.WriteList("command", call.Command, json.WriteStringValue);
        json.WriteBase64String("stdin", call.Input.Span);
        json.WriteString("isolation", Spelling<Isolation>.Of(call.Isolation));
        json.WriteMap("env", call.Environment, json.WriteStringValue);
        json.WriteString("cwd", call.WorkingDirectory);
        json.WriteBoolean("tty", call.Tty);
        json.WriteFiles(call.Files);
        json.WriteSet("executable_files", call.ExecutableFiles);
    }
}
