namespace Hoosegow.Actors.Cluster.Links;

/// <summary>A node skips a kind that it does not know, so new ones go at the end.</summary>
internal enum RecordKind : byte
{
    Call = 1,
    StreamedCall,
    Input,
    InputEnd,
    Event,
    Recall,
    HostRequest,
    HostAnswer,

    /// <summary>The worker lacks the bundle that the call names.</summary>
    BundleWanted,
    Bundle,
}
