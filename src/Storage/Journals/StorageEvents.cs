using Field.Acquisition.Intake;
using Field.Realtime.Engine;

namespace Field.Storage.Journals;

/// <summary>How far the folder intake has got with a file.</summary>
internal sealed record FileTaken(FileMark Mark) : LineEvent;

/// <summary>The crew has been told of the damage at this place in the journal, and need not be at every restart.</summary>
internal sealed record DamageReported(long Position, long Length) : LineEvent;

/// <summary>Goes with a shot's columns, which name each receiver's line by its index here.</summary>
internal sealed record ReceiverLines(string[] Names) : LineEvent;
