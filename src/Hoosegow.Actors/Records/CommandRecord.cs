using Hoosegow.Actors.Basics;
using PolyType;

namespace Hoosegow.Actors.Records;

/// <summary>
/// A command that release 0.1.0 could not honour. That release finds no command in such a <see cref="CallRecord"/>, and
/// refuses the rest: see <see cref="OlderNodes"/>. See <see cref="RecordCodec"/> before changing it.
/// </summary>
[GenerateShape]
internal sealed partial record CommandRecord
{
    public string[]? Words { get; set; }

    public string? Isolation { get; set; }

    public Dictionary<string, string>? Environment { get; set; }

    public string? WorkingDirectory { get; set; }

    /// <summary>Not the call record's key, for which an older worker would take the call to be a command.</summary>
    public bool HasInputStream { get; set; }

    public string? BundleId { get; set; }

    /// <summary>Left out between nodes, where a worker that lacks it asks for it.</summary>
    public BundleRecord? Bundle { get; set; }

    public static CommandRecord From(CommandCall command) =>
        new()
        {
            Words = [.. command.Command],
            Isolation = Spelling<Isolation>.Of(command.Isolation),
            Environment = command.Environment.Count > 0 ? command.Environment.ToDictionary() : null,
            WorkingDirectory = command.WorkingDirectory,
            HasInputStream = command.InputStream is not null,
            BundleId = command.Bundle?.Id,
            Bundle = command.Bundle is { } bundle ? BundleRecord.From(bundle) : null,
        };

    /// <param name="kept">The bundle, if the record has only its id.</param>
    public CommandCall ToCommand(FileBundle? kept) =>
        new(Words ?? [])
        {
            // A level from a later release gets the strongest.
            Isolation = Spelling<Isolation>.Parse(Isolation) ?? Actors.Isolation.Container,
            Environment = Environment ?? [],
            WorkingDirectory = WorkingDirectory,
            Bundle = BundleId is null ? null : kept ?? Unpack(BundleId),
        };

    private FileBundle Unpack(string id) =>
        Bundle?.ToBundle(id) ?? throw new InvalidDataException("The command's bundle is missing.");
}
