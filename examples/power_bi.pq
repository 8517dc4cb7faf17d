// Power Query: one table of a folder that `bonita export` wrote. Not tried in Power BI.
// Paste it into a blank query, and set Folder and Name. Duplicate the query for each table.
let
    Folder = "C:\bonita\export",
    Name = "company_risk",
    Listing = Json.Document(File.Contents(Folder & "\_bonita_export.json")),
    Files = Record.FieldNames(Record.Field(Listing[tables], Name)[files]),
    Pieces = List.Transform(Files, each Parquet.Document(File.Contents(Folder & "\" & Text.Replace(_, "/", "\"))))
in
    Table.Combine(Pieces)
