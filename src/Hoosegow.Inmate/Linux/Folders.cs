namespace Hoosegow.Inmate.Linux;

/// <summary>Deleting without following links.</summary>
internal static class Folders
{
    public static void Empty(string folder)
    {
        foreach (var entry in new DirectoryInfo(folder).GetFileSystemInfos())
        {
            Delete(entry);
        }
    }

    public static void Delete(FileSystemInfo entry)
    {
        if (entry is DirectoryInfo { LinkTarget: null } folder)
        {
            folder.Delete(recursive: true);
        }
        else
        {
            File.Delete(entry.FullName);
        }
    }

    public static bool IsFileError(Exception error) => error is IOException or UnauthorizedAccessException;
}
