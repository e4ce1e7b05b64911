BEGIN TRANSACTION;
CREATE TABLE alembic_version (version_num VARCHAR(32) NOT NULL);
INSERT INTO "alembic_version" VALUES('e43177bfe90b');
CREATE TABLE assignment (
	id VARCHAR(32) NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	duedate DATETIME, 
	course_id VARCHAR(128) NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (name), 
	FOREIGN KEY(course_id) REFERENCES course (id)
);
INSERT INTO "assignment" VALUES('027e4ce8cbb64ed2a16faf6f87b272e6','90-small',NULL,'default_course');
CREATE TABLE base_cell (
	id VARCHAR(32) NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	notebook_id VARCHAR(32) NOT NULL, 
	type VARCHAR(50), 
	PRIMARY KEY (id), 
	UNIQUE (name, notebook_id, type), 
	FOREIGN KEY(notebook_id) REFERENCES notebook (id)
);
INSERT INTO "base_cell" VALUES('c66ee5c62f71477d8de5f30ec63fc5bb','q90_1a','38439bab3fb842f391521a94d117ec55','GradeCell');
INSERT INTO "base_cell" VALUES('c7788603803540288e873f910bda581a','q90_1b','38439bab3fb842f391521a94d117ec55','GradeCell');
INSERT INTO "base_cell" VALUES('3bb99f897bc345719741d4488ed781ad','q90_2','38439bab3fb842f391521a94d117ec55','GradeCell');
CREATE TABLE comment (
	id VARCHAR(32) NOT NULL, 
	notebook_id VARCHAR(32), 
	cell_id VARCHAR(32), 
	auto_comment TEXT, 
	manual_comment TEXT, 
	PRIMARY KEY (id), 
	UNIQUE (cell_id, notebook_id), 
	FOREIGN KEY(notebook_id) REFERENCES submitted_notebook (id), 
	FOREIGN KEY(cell_id) REFERENCES base_cell (id)
);
CREATE TABLE course (
	id VARCHAR(128) NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (id)
);
INSERT INTO "course" VALUES('default_course');
CREATE TABLE grade (
	id VARCHAR(32) NOT NULL, 
	notebook_id VARCHAR(32), 
	cell_id VARCHAR(32), 
	auto_score FLOAT, 
	manual_score FLOAT, 
	extra_credit FLOAT, 
	needs_manual_grade BOOLEAN NOT NULL, 
	PRIMARY KEY (id), 
	UNIQUE (cell_id, notebook_id), 
	FOREIGN KEY(notebook_id) REFERENCES submitted_notebook (id), 
	FOREIGN KEY(cell_id) REFERENCES base_cell (id)
);
INSERT INTO "grade" VALUES('6ec50f7c8d7649b18db39be735b1554f','4fac80f45e564dca8baf1003e587901f','c66ee5c62f71477d8de5f30ec63fc5bb',2.0,NULL,NULL,0);
INSERT INTO "grade" VALUES('cfb4af1f7d26417f9671fbea4654c307','4fac80f45e564dca8baf1003e587901f','c7788603803540288e873f910bda581a',0.0,NULL,NULL,0);
INSERT INTO "grade" VALUES('512ad22f5cba4575ad9147621f82bbd9','4fac80f45e564dca8baf1003e587901f','3bb99f897bc345719741d4488ed781ad',4.0,NULL,NULL,0);
CREATE TABLE grade_cells (
	id VARCHAR(32) NOT NULL, 
	max_score FLOAT NOT NULL, 
	cell_type VARCHAR(8) NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(id) REFERENCES base_cell (id)
);
INSERT INTO "grade_cells" VALUES('c66ee5c62f71477d8de5f30ec63fc5bb',2.0,'code');
INSERT INTO "grade_cells" VALUES('c7788603803540288e873f910bda581a',1.0,'code');
INSERT INTO "grade_cells" VALUES('3bb99f897bc345719741d4488ed781ad',4.0,'code');
CREATE TABLE notebook (
	id VARCHAR(32) NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	assignment_id VARCHAR(32), 
	kernelspec VARCHAR(1024), 
	PRIMARY KEY (id), 
	UNIQUE (name, assignment_id), 
	FOREIGN KEY(assignment_id) REFERENCES assignment (id)
);
INSERT INTO "notebook" VALUES('38439bab3fb842f391521a94d117ec55','90-small','027e4ce8cbb64ed2a16faf6f87b272e6','{}');
CREATE TABLE solution_cells (
	id VARCHAR(32) NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(id) REFERENCES base_cell (id)
);
CREATE TABLE source_cell (
	id VARCHAR(32) NOT NULL, 
	name VARCHAR(128) NOT NULL, 
	cell_type VARCHAR(8) NOT NULL, 
	locked BOOLEAN NOT NULL, 
	source TEXT, 
	checksum VARCHAR(128), 
	notebook_id VARCHAR(32), 
	PRIMARY KEY (id), 
	UNIQUE (name, notebook_id), 
	FOREIGN KEY(notebook_id) REFERENCES notebook (id)
);
INSERT INTO "source_cell" VALUES('39e5fc06dee84946afa089d9f5ed193d','q90_1a','code',1,'sheet.check(''90.1a'')','0d773bf61168843ffd6dbbc7e87acb27','38439bab3fb842f391521a94d117ec55');
INSERT INTO "source_cell" VALUES('cd954fbca4ce4115872be0003e3911c3','q90_1b','code',1,'sheet.check(''90.1b'')','7db4df72b399066a7565a5ce64161d90','38439bab3fb842f391521a94d117ec55');
INSERT INTO "source_cell" VALUES('3f3e873b7137438f93a0eb2511840aa4','q90_2','code',1,'sheet.check(''90.2'')','1889601200445e6580900f8613808b2f','38439bab3fb842f391521a94d117ec55');
CREATE TABLE student (
	id VARCHAR(128) NOT NULL, 
	first_name VARCHAR(128), 
	last_name VARCHAR(128), 
	email VARCHAR(128), 
	lms_user_id VARCHAR(128), 
	PRIMARY KEY (id)
);
INSERT INTO "student" VALUES('001',NULL,'Student A',NULL,NULL);
CREATE TABLE submitted_assignment (
	id VARCHAR(32) NOT NULL, 
	assignment_id VARCHAR(32), 
	student_id VARCHAR(128), 
	timestamp DATETIME, 
	extension DATETIME, 
	PRIMARY KEY (id), 
	UNIQUE (assignment_id, student_id), 
	FOREIGN KEY(assignment_id) REFERENCES assignment (id), 
	FOREIGN KEY(student_id) REFERENCES student (id)
);
INSERT INTO "submitted_assignment" VALUES('80d08d6fa5bb4c8b992fb478b8d329f7','027e4ce8cbb64ed2a16faf6f87b272e6','001',NULL,NULL);
CREATE TABLE submitted_notebook (
	id VARCHAR(32) NOT NULL, 
	assignment_id VARCHAR(32), 
	notebook_id VARCHAR(32), 
	flagged BOOLEAN, 
	late_submission_penalty FLOAT, 
	PRIMARY KEY (id), 
	UNIQUE (notebook_id, assignment_id), 
	FOREIGN KEY(assignment_id) REFERENCES submitted_assignment (id), 
	FOREIGN KEY(notebook_id) REFERENCES notebook (id)
);
INSERT INTO "submitted_notebook" VALUES('4fac80f45e564dca8baf1003e587901f','80d08d6fa5bb4c8b992fb478b8d329f7','38439bab3fb842f391521a94d117ec55',0,NULL);
CREATE TABLE task_cells (
	id VARCHAR(32) NOT NULL, 
	max_score FLOAT NOT NULL, 
	cell_type VARCHAR(8) NOT NULL, 
	PRIMARY KEY (id), 
	FOREIGN KEY(id) REFERENCES base_cell (id)
);
COMMIT;
PRAGMA user_version = 1;
