namespace Hoosegow.Actors.Images;

/// <summary>The warden as a program of its own, which travels inside this assembly and goes into images.</summary>
/// <param name="IsNative">Or else the portable build, which is slower and needs glibc and libstdc++.</param>
/// <param name="Architecture">As in a .NET runtime identifier.</param>
/// <param name="SourceHash">Of all that it was built from.</param>
internal sealed record CarriedWarden(bool IsNative, string Architecture, string SourceHash)
{
    public const string PathInImage = "/.hoosegow/warden";

    /// <summary>Its value is the <see cref="Id"/> of the warden that an image has.</summary>
    public const string Label = "hoosegow.warden";

    private const string NameInContext = "hoosegow-warden";

    /// <summary>Null if this assembly was built without one.</summary>
    public static CarriedWarden? Current { get; } = Describe();

    public string Id => $"{(IsNative ? "native" : "portable")}-{Architecture}-{SourceHash}";

    /// <summary>The lines of a Dockerfile that put it into the image.</summary>
    public string Instructions => $"COPY {NameInContext} {PathInImage}\nLABEL {Label}={Id}\n";

    public static FileSet AddTo(FileSet context) => context.AddProgram(NameInContext, () => Open("warden")!);

    private static CarriedWarden? Describe()
    {
        using var reader = new StreamReader(Open("warden.txt") ?? Stream.Null);
        return reader.ReadLine()?.Split(' ') is [var kind, var architecture, var hash]
            ? new CarriedWarden(IsNative: kind == "native", architecture, hash)
            : null;
    }

    private static Stream? Open(string resource) => typeof(CarriedWarden).Assembly.GetManifestResourceStream(resource);
}

/// <summary>What the warden starts an inmate's program as.</summary>
internal enum WardenRole
{
    Worker,

    /// <summary>In process isolation. At the other levels it is a worker.</summary>
    ForkServer,
}
