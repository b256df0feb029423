using Hoosegow.Inmate.Warden.Measuring;
using Hoosegow.Protocol.Wire;
using Code = Nerdbank.MessagePack.MessagePackCode;

namespace Hoosegow.Inmate.Warden.Host;

/// <summary>The messages that are the warden's own. docs/protocol.md gives the bytes of each.</summary>
internal static class Messages
{
    /// <summary>The body must follow, and after it the usage, if there is one.</summary>
    public static void WriteKind(this Outbox host, string kind, bool hasUsage = false)
    {
        host.WriteArrayHeader(hasUsage ? 3 : 2);
        host.WriteText(kind);
    }

    public static void WriteUsage(this Outbox host, Usage usage)
    {
        host.WriteMapHeader(2);
        host.WriteText("cpu_us");
        host.WriteNumber(usage.CpuTime.Ticks / TimeSpan.TicksPerMicrosecond);
        host.WriteText("peak_bytes");
        host.WriteNumber(usage.PeakBytes);
    }

    public static void WriteOutput(this Outbox host, string kind, ReadOnlySpan<byte> data)
    {
        host.WriteKind(kind);
        host.WriteBytesHeader(data.Length);
        host.Write(data);
    }

    public static void WriteReady(this Outbox host, string[] supports)
    {
        host.WriteKind("ready");
        host.WriteMapHeader(2);
        host.WriteText("protocol");
        host.WriteNumber(ReadyMessage.CurrentProtocol);
        host.WriteText("supports");
        host.WriteArrayHeader(supports.Length);
        foreach (var feature in supports)
        {
            host.WriteText(feature);
        }
    }

    /// <summary>It is out before the call can begin, because the host repeats a call that was never accepted.</summary>
    public static void SendAccepted(this Outbox host)
    {
        host.WriteKind("accepted");
        host.Write([Code.Nil]);
        host.TryFlush();
    }

    public static void WriteRetire(this Outbox host)
    {
        host.WriteKind("retire");
        host.Write([Code.Nil]);
    }

    public static void WriteOutOfMemory(this Outbox host, Usage? usage)
    {
        host.WriteKind("raise", hasUsage: usage is not null);
        host.WriteMapHeader(1);
        host.WriteText("out_of_memory");
        host.WriteFlag(true);
        if (usage is { } measured)
        {
            host.WriteUsage(measured);
        }
    }

    public static void WriteLimit(this Outbox host, Limit limit, Usage usage)
    {
        host.WriteKind("limit", hasUsage: true);
        host.WriteText(limit == Limit.Cpu ? "cpu" : "time");
        host.WriteUsage(usage);
    }

    public static void WriteExit(this Outbox host, int code, int? signal, Usage usage)
    {
        host.WriteExitCode(code, hasDetail: signal is not null);
        if (signal is { } number)
        {
            host.WriteText("signal");
            host.WriteNumber(number);
        }

        host.WriteUsage(usage);
    }

    public static void WriteFailureToStart(this Outbox host, int code, string problem)
    {
        host.WriteExitCode(code, hasDetail: true);
        host.WriteText("problem");
        host.WriteText(problem);
        host.WriteUsage(default);
    }

    /// <summary>Tells the host that the worker wrote nonsense, by the one byte that MessagePack never uses.</summary>
    public static void WriteGarbage(this Outbox host) => host.Write([Code.NeverUsed]);

    private static void WriteExitCode(this Outbox host, int code, bool hasDetail)
    {
        host.WriteKind("exit", hasUsage: true);
        host.WriteMapHeader(hasDetail ? 2 : 1);
        host.WriteText("code");
        host.WriteNumber(code);
    }
}
