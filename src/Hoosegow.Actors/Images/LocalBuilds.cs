namespace Hoosegow.Actors.Images;

/// <summary>What development mode has built, in the user's cache.</summary>
internal static class LocalBuilds
{
    private static string Cache =>
        Environment.GetEnvironmentVariable("XDG_CACHE_HOME") is { Length: > 0 } chosen
            ? chosen
            : Path.Combine(Environment.GetFolderPath(Environment.SpecialFolder.UserProfile), ".cache");

    /// <summary>The folder for these inputs, filled at most once. It appears whole or not at all.</summary>
    /// <param name="inputs">Null if they cannot be known, so that nothing can be reused.</param>
    /// <param name="fill">Builds into an empty folder.</param>
    public static async Task<string> GetAsync(FileSet? inputs, Func<string, Task> fill)
    {
        var target = Path.Combine(Cache, "hoosegow", inputs?.Hash() ?? Path.GetRandomFileName());
        if (Directory.Exists(target))
        {
            return target;
        }

        var draft = Directory.CreateDirectory($"{target}.{Path.GetRandomFileName()}").FullName;
        try
        {
            await fill(draft);
            Directory.Move(draft, target);
        }
        catch (IOException) when (Directory.Exists(target))
        {
            // Another process built the same, and was first.
        }
        finally
        {
            if (Directory.Exists(draft))
            {
                Directory.Delete(draft, recursive: true);
            }
        }

        return target;
    }
}
