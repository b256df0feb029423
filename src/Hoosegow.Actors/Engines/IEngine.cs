using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Engines;

/// <summary>Where containers come from: a Docker engine, or local processes in development. Every operation has a deadline.</summary>
internal interface IEngine
{
    static readonly TimeSpan PatrolInterval = TimeSpan.FromSeconds(2);

    /// <summary>Checks the engine, and finds, pulls or builds the image.</summary>
    Task<InmateImage> PrepareAsync(Progress progress);

    /// <exception cref="ImageMissingException">The image must be prepared again.</exception>
    Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec);

    /// <summary>Fails if the engine does not answer. Also removes containers that have no live owner.</summary>
    Task PatrolAsync();

    /// <summary>Stops a build, and removes every container that is left. It may be called more than once.</summary>
    Task CloseAsync();
}

/// <summary>Takes one line. A notice is worth showing even where progress is not.</summary>
internal delegate void Progress(string text, bool isNotice = false);

/// <summary>One container. Only <see cref="StartAsync"/> and <see cref="WaitForExitAsync"/> can fail.</summary>
internal interface IContainer
{
    string Id { get; }

    /// <summary>Cancelled when removal begins.</summary>
    CancellationToken Removed { get; }

    Task StartAsync();

    /// <summary>One read at a time. A chunk's bytes are valid until the next read. A broken stream reads as its end.</summary>
    Task<Chunk> ReadAsync();

    /// <summary>False if the container no longer takes input.</summary>
    Task<bool> WriteAsync(ReadOnlyMemory<byte> data);

    void CloseInput();

    Task KillAsync();

    /// <summary>For after the end of the stream.</summary>
    Task<ContainerExit> WaitForExitAsync();

    /// <summary>Usage since the container started, if the engine tells.</summary>
    Task<ResourceUsage?> MeasureAsync();

    /// <summary>Closes the streams, kills and removes. It may be called more than once, and during the start.</summary>
    Task RemoveAsync();
}

/// <param name="Name">For people.</param>
/// <param name="Id">What containers are created from, so that a moved tag cannot change a running sandbox.</param>
/// <param name="PromisesReady">Whether the image's label says that its runner speaks the extended protocol.</param>
/// <param name="Volumes">The paths that the image declares as volumes.</param>
internal sealed record InmateImage(string Name, string Id, bool PromisesReady, IReadOnlyList<string> Volumes);

internal sealed record ContainerSpec(
    Isolation Isolation,
    ByteSize Memory,
    IReadOnlyList<string>? Command = null,
    bool Tty = false,
    bool IsLeased = false
)
{
    /// <summary>The inmate's whole environment.</summary>
    public Dictionary<string, string> Variables(ContainerOptions options, string scratch)
    {
        var variables = new Dictionary<string, string> { ["HOME"] = scratch, ["DOTNET_EnableDiagnostics"] = "0" };
        foreach (var (name, value) in options.Environment)
        {
            variables[name] = value;
        }

        variables["HOOSEGOW_ISOLATION"] = Spelling<Isolation>.Of(Isolation);
        return variables;
    }
}

internal readonly record struct Chunk(ReadOnlyMemory<byte> Data, bool IsStderr = false)
{
    public bool IsEnd => Data.IsEmpty;
}

/// <param name="Code">128 plus the signal, if one ended it.</param>
/// <param name="OutOfMemory">Null where the engine cannot be trusted to know.</param>
/// <param name="WasRemoved">Whether someone else removed the container.</param>
internal sealed record ContainerExit(int Code, bool? OutOfMemory, bool WasRemoved = false);

/// <summary>The engine or the image failed. The message says what to do.</summary>
internal class EngineException(string message, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>The failure in one line, safe to log.</summary>
    public static string Describe(Exception error) =>
        error switch
        {
            AggregateException { InnerException: { } inner } => Describe(inner),
            EngineException => SafeText.Line(error.Message, 4000),
            _ => SafeText.Line($"{error.GetType().Name}: {error.Message}"),
        };
}

internal sealed class ImageMissingException(string message) : EngineException(message);
