namespace Hoosegow.Cli.Output;

/// <summary>An output file in the folder that --save names.</summary>
internal static class SavedFile
{
    /// <summary>A sandbox lets out only names that stay inside the folder. A node's are checked here.</summary>
    /// <returns>Its path.</returns>
    public static string Write(string folder, string name, ReadOnlyMemory<byte> data, bool isExecutable = false)
    {
        try
        {
            var path = Path.GetFullPath(Path.Combine(folder, name));
            if (!path.StartsWith(Path.GetFullPath(folder + "/"), StringComparison.Ordinal))
            {
                throw new IOException("Its name leads out of the folder.");
            }

            Directory.CreateDirectory(Path.GetDirectoryName(path)!);
            File.WriteAllBytes(path, data.Span);
            if (isExecutable && !OperatingSystem.IsWindows())
            {
                File.SetUnixFileMode(path, File.GetUnixFileMode(path) | UnixFileMode.UserExecute);
            }

            return path;
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException or ArgumentException)
        {
            throw new FailureException($"Cannot save {name}: {e.Message}");
        }
    }
}
