using System.Text.Json;
using Hoosegow.Actors.Engines;

namespace Hoosegow.Actors.Images;

/// <summary>This machine's Python.</summary>
/// <param name="Program">The interpreter.</param>
/// <param name="Library">The folder of its standard library.</param>
/// <param name="Msgpack">The folder of its msgpack package.</param>
internal sealed record HostPython(string Program, string Library, string Msgpack)
{
    private const string Describe = """
        import json, os, sys, sysconfig, msgpack
        paths = os.path.realpath(sys.executable), sysconfig.get_path('stdlib'), os.path.dirname(msgpack.__file__)
        print(json.dumps(paths))
        """;

    private static readonly string[] Candidates = ["/usr/bin/python3", "python3"];

    public static async Task<HostPython> FindAsync(CancellationToken cancellation)
    {
        foreach (var candidate in Candidates)
        {
            try
            {
                var answer = await new Tool(candidate, "-I", "-c", Describe).RunAsync(cancellation);
                var paths = JsonSerializer.Deserialize<string[]>(answer.Stdout[^1])!;
                return new HostPython(Program: paths[0], Library: paths[1], Msgpack: paths[2]);
            }
            catch (EngineException)
            {
                // The next one may have msgpack.
            }
        }

        throw new EngineException(
            "This machine has no python3 with the msgpack package. "
                + "On Debian or Ubuntu: apt-get install python3-msgpack."
        );
    }
}
