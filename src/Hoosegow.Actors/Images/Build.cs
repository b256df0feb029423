using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>One build of an image.</summary>
/// <param name="Workspace">An empty folder that lasts until the image is built.</param>
/// <param name="Architecture">The engine's, as in a .NET runtime identifier.</param>
/// <param name="BaseImage">What our Dockerfile starts from. Null where the folder has its own.</param>
/// <param name="Tools">For the tools that it runs.</param>
internal sealed record Build(string Workspace, string Architecture, string? BaseImage, ToolSettings Tools)
{
    /// <summary>The one to put in front of the inmate. Null where the inmate must be its own.</summary>
    public CarriedWarden? Warden { get; init; }

    /// <summary>Whether the base was made from this machine's files.</summary>
    public bool BaseIsAssembled => BaseImage is not null && ImageNames.IsAssembledBase(BaseImage);
}

/// <param name="Timeout">For each tool that is run.</param>
/// <param name="Progress">Takes the tools' output.</param>
/// <param name="Cancellation">Stops them.</param>
internal sealed record ToolSettings(TimeSpan Timeout, Progress Progress, CancellationToken Cancellation)
{
    public Task RunAsync(string[] command, string folder, Dictionary<string, string?>? variables = null) =>
        new Tool(command)
        {
            Folder = folder,
            Variables = variables ?? [],
            Timeout = Timeout,
            Progress = Progress,
        }.RunAsync(Cancellation);
}
