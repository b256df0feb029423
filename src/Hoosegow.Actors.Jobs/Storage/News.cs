namespace Hoosegow.Actors.Jobs.Storage;

/// <summary>A hint that something in the store is worth a look. The store itself stays the truth.</summary>
/// <param name="Job">The number of a job that has new events or has finished.</param>
internal readonly record struct News(long Job)
{
    /// <summary>For dispatchers: a job waits, a cancel was requested, or the owner has stepped down.</summary>
    public static News OfTheQueue => new(Job: 0);
}
