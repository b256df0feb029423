namespace Hoosegow.Actors.Jobs.Model;

/// <summary>A job's row in the store.</summary>
/// <param name="Number">Its place in the order of submission. Never used twice, so it names the job's journal.</param>
/// <param name="Info">What users see.</param>
/// <param name="IsCancelRequested">Set until the job ends.</param>
/// <param name="ResultOffset">Where the result is in the journal, once the job has finished.</param>
internal sealed record JobRow(long Number, JobInfo Info, bool IsCancelRequested, long? ResultOffset);

/// <summary>What it takes to go on with a job.</summary>
/// <param name="Row">Where it stands.</param>
/// <param name="Call">What to run, with the last checkpoint in it.</param>
/// <param name="SentAfter">The journal's last offset when the call was sent, until the call is accounted for.</param>
internal sealed record UnfinishedJob(JobRow Row, Call Call, long? SentAfter);
