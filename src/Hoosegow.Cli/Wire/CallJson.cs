using System.Text.Json;
using Hoosegow.Actors;
using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Values;

namespace Hoosegow.Cli.Wire;

/// <summary>The body of a request for a call or a job.</summary>
internal static class CallJson
{
    private const string Keys = "method, args, kwargs, id, timeout, memory, safe_to_repeat, files, executable_files";

    public static ReadOnlyMemory<byte> Write(Call call) =>
        JsonLine.Of(json =>
        {
            json.WriteString("id", call.Id);
            json.WriteString("method", call.Method);
            json.WriteList("args", call.Arguments, argument => PackedJson.Write(json, argument.Bytes));
            json.WriteMap("kwargs", call.NamedArguments, argument => PackedJson.Write(json, argument.Bytes));
            json.WriteString("timeout", call.Timeout?.ToString("c"));
            json.WriteString("memory", call.MemoryLimit?.ToString());
            json.WriteBoolean("safe_to_repeat", call.SafeToRepeat);
            json.WriteMap("files", call.Files, data => json.WriteBase64StringValue(data.Span));
            json.WriteSet("executable_files", call.ExecutableFiles);
        });

    /// <exception cref="UsageException">It is not a call.</exception>
    public static async Task<Call> ReadAsync(Stream body, CancellationToken cancellation)
    {
        try
        {
            using var document = await JsonDocument.ParseAsync(body, PackedJson.DocumentOptions, cancellation);
            return Read(document.RootElement);
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw Unreadable("the body", e);
        }
    }

    private static Call Read(JsonElement body)
    {
        var given = body.EnumerateObject().Where(field => field.Value.ValueKind != JsonValueKind.Null);
        var fields = ReadMap(given, value => value);

        var arguments = fields.Remove("args", out var list) ? ReadArguments(list) : [];
        if (!fields.Remove("method", out var method))
        {
            throw new UsageException("""The body needs a method: {"method":"reverse","args":["foobar"]}.""");
        }

        var call = CreateCall(method, arguments);
        foreach (var (name, value) in fields)
        {
            call = WithField(call, name, value);
        }

        return call;
    }

    private static object?[] ReadArguments(JsonElement list)
    {
        try
        {
            return [.. list.EnumerateArray().Select(argument => (object)argument)];
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw Unreadable("'args'", e);
        }
    }

    private static Call CreateCall(JsonElement method, object?[] arguments)
    {
        try
        {
            return new Call(method.GetString()!, arguments);
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw Unreadable("'method' or 'args'", e);
        }
    }

    /// <summary>An unknown key is an error, since it may be a mistyped limit.</summary>
    private static Call WithField(Call call, string name, JsonElement value)
    {
        try
        {
            return name switch
            {
                "id" => call with { Id = value.GetString()! },
                "timeout" => call with { Timeout = Durations.Parse(value.ToString()) },
                "memory" => call with { MemoryLimit = ByteSize.Parse(value.ToString()) },
                "safe_to_repeat" => call with { SafeToRepeat = value.GetBoolean() },
                "kwargs" => call with { NamedArguments = ReadMap(value.EnumerateObject(), ReadArgument) },
                "files" => call with { Files = ReadMap(value.EnumerateObject(), ReadFile) },
                "executable_files" => call with { ExecutableFiles = value.EnumerateArray().Select(Name).ToHashSet() },
                _ => throw new UsageException($"Unknown key '{name}'. Known: {Keys}."),
            };
        }
        catch (Exception e) when (IsBadInput(e))
        {
            throw Unreadable($"'{name}'", e);
        }
    }

    private static Dictionary<string, T> ReadMap<T>(IEnumerable<JsonProperty> entries, Func<JsonElement, T> read)
    {
        var map = new Dictionary<string, T>();
        foreach (var entry in entries)
        {
            if (!map.TryAdd(entry.Name, read(entry.Value)))
            {
                throw new FormatException($"It names '{entry.Name}' twice.");
            }
        }

        return map;
    }

    private static PackedValue ReadArgument(JsonElement argument) => PackedValue.From(argument);

    private static ReadOnlyMemory<byte> ReadFile(JsonElement data) => data.GetBytesFromBase64();

    private static string Name(JsonElement name) => name.GetString() ?? throw new FormatException("A name is null.");

    private static bool IsBadInput(Exception error) =>
        error is JsonException or InvalidOperationException or FormatException or ArgumentException;

    private static UsageException Unreadable(string part, Exception error) =>
        new($"Cannot read {part}: {error.Message}");
}
