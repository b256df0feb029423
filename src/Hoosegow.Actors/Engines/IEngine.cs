namespace Hoosegow.Actors.Engines;

/// <summary>
/// Where containers come from: a Docker engine, or local processes in development. Every operation has a deadline.
/// </summary>
internal interface IEngine
{
    static readonly TimeSpan PatrolInterval = TimeSpan.FromSeconds(2);

    /// <summary>Checks the engine, and finds, pulls or builds the image.</summary>
    Task<InmateImage> PrepareAsync(Progress progress);

    /// <summary>Finds or builds the image with a warden in it, for <see cref="ContainerSpec.IsBareWarden"/>.</summary>
    /// <exception cref="NoWardenException">There can be none, and asking again will not help.</exception>
    Task<InmateImage> AddWardenAsync(InmateImage image, Progress progress) =>
        Task.FromException<InmateImage>(new NoWardenException("this sandbox has no container engine"));

    /// <exception cref="ImageMissingException">The image must be prepared again.</exception>
    Task<IContainer> CreateAsync(InmateImage image, ContainerSpec spec);

    /// <summary>Fails if the engine does not answer. Also removes containers that have no live owner.</summary>
    Task PatrolAsync();

    /// <summary>Stops a build, and removes every container that is left. It may be called more than once.</summary>
    Task CloseAsync();
}

/// <summary>Takes one line. A notice is worth showing even where progress is not.</summary>
internal delegate void Progress(string text, bool isNotice = false);
