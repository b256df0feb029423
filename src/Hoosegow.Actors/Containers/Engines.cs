namespace Hoosegow.Actors;

internal static class Engines
{
    public static IEngine For(HoosegowOptions options) =>
        options.Unsandboxed ? new LocalEngine(options) : new DockerEngine(options);
}
