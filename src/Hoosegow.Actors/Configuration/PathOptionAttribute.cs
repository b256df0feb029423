namespace Hoosegow.Actors.Configuration;

/// <summary>A path. When it comes from a file, it is relative to that file's folder.</summary>
[AttributeUsage(AttributeTargets.Property)]
internal sealed class PathOptionAttribute : Attribute;
