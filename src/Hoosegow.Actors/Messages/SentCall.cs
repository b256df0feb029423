using Hoosegow.Actors.Basics;
using Hoosegow.Actors.Records;
using PolyType;

namespace Hoosegow.Actors.Messages;

/// <summary>All of a call, as a message. See <see cref="RecordCodec"/> before changing it.</summary>
[GenerateShape]
internal sealed partial record SentCall
{
    private const string StreamStayedBehind =
        "The call's input stream cannot be serialized. Use Input, or call through a cluster sandbox, which streams it.";

    private const string FunctionsStayedBehind =
        "The call's host functions cannot be serialized. Call through a cluster sandbox, which runs them on your node.";

    public CallRecord? Call { get; set; }

    public bool SafeToRepeat { get; set; }

    /// <summary>See <see cref="SandboxCall.Defect"/>.</summary>
    public string? Defect { get; set; }

    /// <summary>See <see cref="StreamCall.Window"/>.</summary>
    public int? Window { get; set; }

    public static SentCall From(SandboxCall call) =>
        new()
        {
            Call = CallRecord.From(call),
            SafeToRepeat = call.SafeToRepeat,
            Defect = DefectOnceSent(call),
        };

    /// <summary>Only the call's name and id, and the reason for which any sandbox will reject it.</summary>
    public static SandboxCall Shrink(SandboxCall call, string reason)
    {
        SandboxCall bare = call is Call method ? new Call(method.Method) : new CommandCall(SafeText.Line(call.Name));
        return bare with { Id = call.Id, TraceParent = call.TraceParent, Defect = reason };
    }

    public SandboxCall ToCall()
    {
        var call = Call?.ToCall() ?? throw new InvalidDataException("It holds no call.");
        return call with { SafeToRepeat = SafeToRepeat, Defect = Defect };
    }

    private static string? DefectOnceSent(SandboxCall call) =>
        call switch
        {
            CommandCall { InputStream: not null } => StreamStayedBehind,
            Call { HostFunctions.Count: > 0 } => FunctionsStayedBehind,
            _ => call.Defect,
        };
}
