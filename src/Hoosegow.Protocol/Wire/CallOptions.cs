using System.Collections.ObjectModel;
using Nerdbank.MessagePack;

namespace Hoosegow.Protocol.Wire;

/// <summary>The third element of an extended call.</summary>
/// <param name="Files">Input files by relative name.</param>
/// <param name="MaxFileBytes">How many bytes of output files the host will take.</param>
/// <param name="Checkpoint">The value that an earlier attempt saved, or empty.</param>
internal sealed record CallOptions(
    IReadOnlyDictionary<string, ReadOnlyMemory<byte>> Files,
    long MaxFileBytes,
    ReadOnlyMemory<byte> Checkpoint = default
)
{
    /// <summary>The most files in each direction.</summary>
    public const int MaxFiles = 1000;

    public const int MaxCheckpointBytes = 64 * 1024;

    private const int MaxNameBytes = 4096;

    private static readonly IReadOnlyDictionary<string, ReadOnlyMemory<byte>> None = ReadOnlyDictionary<
        string,
        ReadOnlyMemory<byte>
    >.Empty;

    /// <summary>The names of those <see cref="Files"/> that can be run.</summary>
    public IReadOnlyCollection<string> Executables { get; init; } = [];

    /// <summary>Each is one whole MessagePack value.</summary>
    public IReadOnlyDictionary<string, ReadOnlyMemory<byte>> NamedArguments { get; init; } = None;

    public IReadOnlyCollection<string> HostFunctions { get; init; } = [];

    /// <summary>How many requests for <see cref="HostFunctions"/> may be unanswered at once.</summary>
    public int MaxConcurrentRequests { get; init; }

    private int FieldCount
    {
        get
        {
            var count = 2;
            count += Checkpoint.IsEmpty ? 0 : 1;
            count += Executables.Count == 0 ? 0 : 1;
            count += NamedArguments.Count == 0 ? 0 : 1;
            count += HostFunctions.Count == 0 ? 0 : 2;
            return count;
        }
    }

    public void Write(ref MessagePackWriter writer)
    {
        writer.WriteMapHeader(FieldCount);
        if (!Checkpoint.IsEmpty)
        {
            writer.Write("checkpoint");
            writer.WriteRaw(Checkpoint.Span);
        }

        if (NamedArguments.Count > 0)
        {
            WriteNamedArguments(ref writer);
        }

        if (HostFunctions.Count > 0)
        {
            writer.WriteField("host_functions", HostFunctions);
            writer.Write("max_concurrent_requests");
            writer.Write(MaxConcurrentRequests);
        }

        if (Executables.Count > 0)
        {
            writer.WriteField("executables", Executables);
        }

        writer.Write("max_file_bytes");
        writer.Write(MaxFileBytes);
        writer.WriteField("files", Files);
    }

    public static CallOptions Read(ref MessagePackReader reader)
    {
        var options = new CallOptions(None, MaxFileBytes: 0);
        for (var fields = reader.ReadMapHeader(); fields > 0; fields--)
        {
            options = options.WithField(reader.ReadKey(), ref reader);
        }

        return options;
    }

    private CallOptions WithField(string key, ref MessagePackReader reader) =>
        key switch
        {
            "max_file_bytes" => this with { MaxFileBytes = reader.ReadInt64() },
            "checkpoint" => this with { Checkpoint = reader.ReadValue() },
            "files" => this with { Files = ReadFiles(ref reader) },
            "executables" => this with { Executables = ReadNames(ref reader) },
            "kwargs" => this with { NamedArguments = ReadNamedArguments(ref reader) },
            "host_functions" => this with { HostFunctions = ReadNames(ref reader) },
            "max_concurrent_requests" => this with { MaxConcurrentRequests = reader.ReadInt32() },
            _ => Skip(ref reader),
        };

    private CallOptions Skip(ref MessagePackReader reader)
    {
        reader.ReadValue();
        return this;
    }

    private void WriteNamedArguments(ref MessagePackWriter writer)
    {
        writer.Write("kwargs");
        writer.WriteMapHeader(NamedArguments.Count);
        foreach (var (name, value) in NamedArguments)
        {
            writer.Write(name);
            writer.WriteRaw(value.Span);
        }
    }

    private static Dictionary<string, ReadOnlyMemory<byte>> ReadFiles(ref MessagePackReader reader)
    {
        var files = new Dictionary<string, ReadOnlyMemory<byte>>();
        for (var count = reader.ReadMapHeader(); count > 0; count--)
        {
            files[reader.ReadText(MaxNameBytes)] = reader.ReadBlob().First;
        }

        return files;
    }

    private static Dictionary<string, ReadOnlyMemory<byte>> ReadNamedArguments(ref MessagePackReader reader)
    {
        var arguments = new Dictionary<string, ReadOnlyMemory<byte>>();
        for (var count = reader.ReadMapHeader(); count > 0; count--)
        {
            arguments[reader.ReadText(MaxNameBytes)] = reader.ReadValue();
        }

        return arguments;
    }

    private static string[] ReadNames(ref MessagePackReader reader)
    {
        var names = new string[reader.ReadArrayHeader()];
        for (var i = 0; i < names.Length; i++)
        {
            names[i] = reader.ReadText(MaxNameBytes);
        }

        return names;
    }
}
