project-unknown-model = there is no profile "{ $id }". Copy its file into profiles in the data folder.
