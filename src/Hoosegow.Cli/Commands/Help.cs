namespace Hoosegow.Cli.Commands;

internal static class Help
{
    /// <summary>What --help says about a command.</summary>
    public static string Describe(string summary, string example) => $"{summary}\n\nExample:\n  {example}";
}
