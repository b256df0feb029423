using System.Buffers;
using System.Collections.ObjectModel;
using Nerdbank.MessagePack;
using Blobs = System.Collections.Generic.IReadOnlyDictionary<string, System.ReadOnlyMemory<byte>>;
using Texts = System.Collections.Generic.IReadOnlyDictionary<string, string>;

namespace Hoosegow.Protocol.Wire;

/// <summary>A program to run. The warden acts on each key as it arrives, so their order counts.</summary>
/// <param name="Words">The program and its arguments.</param>
/// <param name="Terms">Its limits.</param>
internal sealed record CommandMessage(IReadOnlyList<string> Words, CallTerms Terms)
{
    /// <summary>Each costs the warden a descriptor.</summary>
    public const int MaxKeptFiles = 64;

    /// <summary>Added to the container's variables, or in their place.</summary>
    public Texts Environment { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>Null for the image's. A relative one starts at the scratch folder.</summary>
    public string? WorkingDirectory { get; init; }

    /// <summary>The start of stdin.</summary>
    public ReadOnlyMemory<byte> Input { get; init; }

    /// <summary>Whether <see cref="InputFrame"/>s follow.</summary>
    public bool IsInputOpen { get; init; }

    /// <summary>Input files by relative name.</summary>
    public Blobs Files { get; init; } = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>The keys of what the warden need keep no longer.</summary>
    public IReadOnlyCollection<string> Forget { get; init; } = [];

    /// <summary>Contents for the warden to keep, by keys of the host's choice.</summary>
    public Blobs Keep { get; init; } = ReadOnlyDictionary<string, ReadOnlyMemory<byte>>.Empty;

    /// <summary>More input files: for each name, the key under which this or an earlier command had it kept.</summary>
    public Texts KeptFiles { get; init; } = ReadOnlyDictionary<string, string>.Empty;

    /// <summary>The names of those input files that can be run.</summary>
    public IReadOnlyCollection<string> Executables { get; init; } = [];

    /// <summary>How many bytes of output files the host will take.</summary>
    public long MaxFileBytes { get; init; }

    public ReadOnlyMemory<byte> Encode()
    {
        const int OwnFields = 9;
        const int RoomForTexts = 1024;
        var content = Input.Length + Files.Values.Concat(Keep.Values).Sum(data => data.Length);
        var buffer = new ArrayBufferWriter<byte>(RoomForTexts + content);
        var writer = new MessagePackWriter(buffer);
        writer.WriteMapHeader(OwnFields + CallTerms.FieldCount);
        writer.WriteField("command", Words);
        writer.WriteField("env", Environment);
        writer.Write("cwd");
        writer.Write(WorkingDirectory ?? "");
        Terms.WriteFields(ref writer);
        writer.Write("max_file_bytes");
        writer.Write(MaxFileBytes);
        writer.WriteField("forget", Forget);
        writer.WriteField("keep", Keep);
        writer.WriteField("kept_files", KeptFiles);
        writer.WriteField("files", Files);
        writer.WriteField("executables", Executables);
        writer.Flush();

        if (!Input.IsEmpty)
        {
            InputFrame.Write(buffer, Input.Span);
        }

        if (!IsInputOpen)
        {
            buffer.Write(InputFrame.End.Span);
        }

        return buffer.WrittenMemory;
    }
}
