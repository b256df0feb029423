namespace Hoosegow.Actors;

/// <summary>How images are pulled and built.</summary>
public sealed class ImageOptions
{
    internal ImageOptions() { }

    /// <summary>When a named image or a base image is pulled.</summary>
    public PullPolicy Pull { get; set; }

    /// <summary>
    /// Replaces the usual base image of an inmate folder. <c>host</c> assembles one from this machine's libraries.
    /// </summary>
    public string? BaseImage { get; set; }

    /// <summary>How long each publish, build or pull may take.</summary>
    public TimeSpan BuildTimeout { get; set; }

    /// <summary>Credentials. Each is sent only to its own registry.</summary>
    public IList<RegistryOptions> Registries { get; } = [];
}

/// <summary>When an image is pulled.</summary>
public enum PullPolicy
{
    /// <summary>Only if the engine does not have it.</summary>
    IfMissing,

    /// <summary>Each time the sandbox starts.</summary>
    Always,

    /// <summary>Never.</summary>
    Never,
}

/// <summary>The credentials for one registry.</summary>
public sealed class RegistryOptions
{
    /// <summary>The host and port, as they stand in an image's name.</summary>
    public required string Server { get; set; }

    /// <summary>The user name.</summary>
    public required string Username { get; set; }

    /// <summary>The password or access token.</summary>
    public required string Password { get; set; }
}
