using Hoosegow.Actors.Basics;

namespace Hoosegow.Actors.Engines;

/// <summary>The engine or the image failed. The message says what to do.</summary>
internal class EngineException(string message, Exception? inner = null) : Exception(message, inner)
{
    /// <summary>The failure in one line, safe to log.</summary>
    public static string Describe(Exception error) =>
        error switch
        {
            AggregateException { InnerException: { } inner } => Describe(inner),
            EngineException => SafeText.Line(error.Message, 4000),
            _ => SafeText.Line($"{error.GetType().Name}: {error.Message}"),
        };
}

internal sealed class ImageMissingException(string message) : EngineException(message);

/// <summary>Commands in this image can only take the place of its entry point.</summary>
internal sealed class NoWardenException(string cause)
    : EngineException($"The warden that runs commands cannot be added to the image: {cause.TrimEnd('.')}.");

/// <summary>The engine answered, and the answer was no.</summary>
internal sealed class RefusalException(string message, bool isNotFound = false) : EngineException(message)
{
    public bool IsNotFound => isNotFound;
}
