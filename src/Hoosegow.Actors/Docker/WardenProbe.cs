using Hoosegow.Actors.Engines;
using Hoosegow.Actors.Images;

namespace Hoosegow.Actors.Docker;

/// <summary>Tries the portable warden in an image, which may lack the libraries that it needs.</summary>
internal static class WardenProbe
{
    public static readonly IReadOnlyList<string> Command = [CarriedWarden.PathInImage, "check"];

    /// <summary>Runs a container that was created with <see cref="Command"/>, and removes it.</summary>
    /// <exception cref="NoWardenException">The warden cannot run there.</exception>
    public static async Task RunAsync(IContainer container, TimeSpan patience)
    {
        try
        {
            if (!await SucceedsAsync(container).WaitAsync(patience))
            {
                throw new NoWardenException(
                    "this build of Hoosegow.Actors has the portable warden, which needs glibc and libstdc++ in the "
                        + "image. Build it on Linux with clang or gcc, or use another image"
                );
            }
        }
        catch (TimeoutException)
        {
            throw new EngineException("A trial of the warden did not end within pool.start-timeout.");
        }
        finally
        {
            await container.RemoveAsync();
        }
    }

    private static async Task<bool> SucceedsAsync(IContainer container)
    {
        try
        {
            await container.StartAsync();
        }
        catch (RefusalException)
        {
            return false;
        }

        while (await container.ReadAsync() is { IsEnd: false }) { }

        return (await container.WaitForExitAsync()).Code == 0;
    }
}
