namespace Hoosegow.Cli;

/// <summary>The command line, or a request to a node, is wrong.</summary>
internal sealed class UsageException(string message) : Exception(message);

/// <summary>The command was right and could not be carried out.</summary>
internal class FailureException(string message) : Exception(message);
