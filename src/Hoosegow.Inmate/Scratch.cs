namespace Hoosegow.Inmate;

internal static class Scratch
{
    /// <summary>Deletes what a directory holds, without following links.</summary>
    public static void Empty(string directory)
    {
        foreach (var entry in new DirectoryInfo(directory).GetFileSystemInfos())
        {
            if (entry is DirectoryInfo { LinkTarget: null } subdirectory)
            {
                subdirectory.Delete(recursive: true);
            }
            else
            {
                File.Delete(entry.FullName);
            }
        }
    }
}
