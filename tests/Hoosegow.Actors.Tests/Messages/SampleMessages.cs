using System.Collections;
using System.Reflection;
using Akka.Actor;
using Hoosegow.Actors.Calls;

namespace Hoosegow.Actors.Tests;

/// <summary>One of each message with every member set, as Fixtures/messages.txt stores them.</summary>
internal static class SampleMessages
{
    private static readonly Dictionary<string, ReadOnlyMemory<byte>> Files = new() { ["a/b"] = new byte[] { 1 } };

    private static readonly Dictionary<string, PackedValue> Named = new()
    {
        ["z"] = PackedValue.From(1),
        ["a"] = PackedValue.From(2),
    };

    public static readonly Call Call = new("method", 1, "two")
    {
        Id = "id",
        Files = Files,
        Timeout = TimeSpan.FromSeconds(3),
        MemoryLimit = 7 << 20,
        OutputLimit = 0,
        SafeToRepeat = true,
        MeasureUsage = true,
        TraceParent = "trace",
        Lease = "lease",
        KeepsCheckpoints = true,
        Checkpoint = PackedValue.From(3),
        Defect = "defect",
    };

    public static readonly CallResult Result = new("id", CallStatus.Raised)
    {
        Value = PackedValue.From("value"),
        Message = "message",
        Error = new InmateError("Class", "text", ["frame"]),
        ExitCode = 0,
        MayHaveRun = true,
        QueueTime = TimeSpan.FromTicks(1),
        RunTime = TimeSpan.FromTicks(2),
        Usage = new ResourceUsage(TimeSpan.FromTicks(3), 4),
        StateLost = true,
        Stdout = "out"u8.ToArray(),
        Stderr = "err"u8.ToArray(),
        Yields = [new Yielded("id", [PackedValue.From(1), PackedValue.From(null)]), new Yielded("id", [])],
        Files = Files,
        RefusedFiles = new Dictionary<string, string> { ["c"] = "why" },
        NeverFits = true,
    };

    public static readonly Dictionary<string, object> ByName = new()
    {
        ["call"] = Call,
        ["command"] = new CommandCall("cat", "")
        {
            Id = "id",
            TraceParent = null,
            Input = new byte[] { 2 },
            Tty = true,
        },
        ["stream"] = new StreamCall(Call) { Window = 5 },
        ["started"] = new CallStarted("id", "container", 2),
        ["stdout"] = new Stdout("id", new byte[] { 0xA9 }) { Unfinished = [0xC3] },
        ["stderr"] = new Stderr("id", new byte[] { 0, 1, 2 }.AsMemory(1, 1)),
        ["yield"] = Result.Yields[0],
        ["checkpoint"] = new Checkpointed("id", PackedValue.From(3)),
        ["result"] = Result,
        ["acknowledge"] = Acknowledge.Instance,
        ["cancel"] = new CancelCall("id"),
        ["value"] = PackedValue.From(new[] { 1, 2 }),
        ["named-call"] = new Call("method")
        {
            Id = "id",
            TraceParent = null,
            NamedArguments = Named,
            Files = Files,
            ExecutableFiles = new HashSet<string> { "a/b" },
        },
        ["executable-result"] = new CallResult("id", CallStatus.Crashed)
        {
            Files = Files,
            ExecutableFiles = new HashSet<string> { "a/b" },
        },
        ["request"] = new HostRequest("id", "function", [PackedValue.From(3)], Named),
    };

    /// <summary>All that a value holds, internal members included.</summary>
    public static string Dump(object? value) =>
        value switch
        {
            null => "null",
            ReadOnlyMemory<byte> bytes => Convert.ToHexString(bytes.Span),
            string or Enum or TimeSpan or IActorRef or ByteSize or int or long or byte or bool => $"{value}",
            IEnumerable items => $"[{string.Join(", ", items.Cast<object>().Select(Dump))}]",
            _ => $"{value.GetType().Name} {{ {string.Join(", ", MembersOf(value))} }}",
        };

    private static IEnumerable<string> MembersOf(object value) =>
        value
            .GetType()
            .GetProperties(BindingFlags.Instance | BindingFlags.Public | BindingFlags.NonPublic)
            .Where(property => property.Name != "EqualityContract")
            .Select(property => $"{property.Name} = {Dump(property.GetValue(value))}");
}
